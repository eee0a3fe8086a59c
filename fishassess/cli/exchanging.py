"""The commands that bring in and write out other programs' files."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fishassess.cli.messages import print_note
from fishassess.cli.options import Force, OneStock
from fishassess.common.errors import Problem, bad_input
from fishassess.common.text import Text
from fishassess.output.names import printable

_IMPORT_COMMENT = """Imported from Lowestoft files, which state neither units nor XSA settings.
Check `units`. The settings under `models.xsa` were chosen to suit the catch and survey ages: replace them with
your own. Others are power_max_age, f_shrink_years, min_se, taper_range, taper_power and sum_of_products."""


def named_files(stated: list[str] | None) -> dict[str, str]:
    pairs = [each.partition("=") for each in stated or ()]
    if any(not (role and path) for role, _, path in pairs):
        raise bad_input(
            Text("--file takes a role and a file", "--file lleva un rol y un archivo"), "--file cn=numbers.txt"
        )
    return {role.strip(): path for role, _, path in pairs}


def with_warnings(comment: str, warnings: list[Problem]) -> str:
    """The terminal is soon gone, so the stock file keeps what was passed over or assumed."""
    lines = (f"- {Path(warning.file or '').name}: {warning.cause}" for warning in warnings)
    return printable("\n".join([comment, *lines]))


def import_lowestoft(
    source: Annotated[Path, Argument(help="A Lowestoft index file, or a folder of SAM-style files.")],
    out: Annotated[Path, Option(metavar="STOCK.yaml", help="The stock file to write.")],
    tuning: Annotated[Path | None, Option(metavar="FILE", help="The tuning file, if the index names none.")] = None,
    force: Force = False,
    file: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=FILE", help="Name a file: la, cn, cw, sw, nm, mo, pf, pm, dn, dw, tn, tw, lf, lw. Repeatable."
        ),
    ] = None,
) -> None:
    """Write a stock file, with a model named xsa, from Lowestoft VPA files."""
    from fishassess.api.exchange import save_stock
    from fishassess.stock.lowestoft import importing

    imported = importing.import_lowestoft(source, tuning, files=named_files(file))
    for warning in imported.warnings:
        print_note(f"Warning: {warning}", to_stderr=True)
    save_stock(imported.stock, out, comment=with_warnings(_IMPORT_COMMENT, imported.warnings), overwrite=force)
    print_note(f"Written to {out}. Check its units and XSA settings, then run: fishassess fit {out}")


def export_lowestoft(
    stock: OneStock, out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")], force: Force = False
) -> None:
    """Write a stock's catch at age, biology and tuning indices as Lowestoft VPA files."""
    from fishassess.api import exchange

    print_note(f"Written to {exchange.export_lowestoft(stock, out, overwrite=force)} and the files that it names.")
