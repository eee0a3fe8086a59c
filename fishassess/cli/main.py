"""The `fishassess` command."""

import atexit
import gc
import os
import sys
from typing import Annotated, Any

import typer

from fishassess.cli import assessing, authoring, exchanging, importing_sam, reviewing, samples, sustainability
from fishassess.cli.encoding import spell_out_missing_characters
from fishassess.cli.messages import print_error
from fishassess.cli.options import with_option_groups
from fishassess.common.errors import FishassessError, unusable_path
from fishassess.common.version import __version__

# Plain help starts three times as fast as rich's.
app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)

_COMMANDS: list[Any] = [
    *assessing.COMMANDS,
    *reviewing.COMMANDS,
    *sustainability.COMMANDS,
    *authoring.COMMANDS,
    *samples.COMMANDS,
]
for command in _COMMANDS:
    app.command()(with_option_groups(command))

_FORMATS: dict[str, tuple[str, dict[str, Any]]] = {
    "import": (
        "Make a stock file from another program's files.",
        {"lowestoft": exchanging.import_lowestoft, "sam": importing_sam.import_sam},
    ),
    "export": ("Write a stock as another program's files.", {"lowestoft": exchanging.export_lowestoft}),
}
for name, (purpose, commands) in _FORMATS.items():
    formats = typer.Typer(help=purpose, no_args_is_help=True, rich_markup_mode=None)
    for program, command in commands.items():
        formats.command(program)(with_option_groups(command))
    app.add_typer(formats, name=name)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"fishassess {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Fish stock assessment from one YAML file: fit, diagnosis, risk and CBA.

    Exit codes: 0 done, 2 bad input or usage, 3 a model could not be fitted, 4 --strict failed.
    """


def main() -> None:
    # The matrices here are small: BLAS threads only add start-up time and make sums depend on the machine.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Start-up makes many long-lived objects, and scanning them again and again costs a tenth of a quick fit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    spell_out_missing_characters()
    try:
        app(prog_name="fishassess")
    except FishassessError as error:
        print_error(error)
        sys.exit(error.exit_code)
    except OSError as error:
        if error.filename is None:
            raise
        print_error(refusal := unusable_path(error))
        sys.exit(refusal.exit_code)
