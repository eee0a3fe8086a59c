"""The commands that work on trips and sampled fish. Each imports what it needs when it runs."""

import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from fishassess.cli.options import OutputOptions, Seed
from fishassess.common.errors import bad_input
from fishassess.common.text import Text

if TYPE_CHECKING:
    from fishassess.output.sample_results import SampleResults
    from fishassess.stock.run import Profile

Cv = Annotated[float | None, Option(metavar="CV", help="Its CV, as a fraction.")]


@dataclass
class FileOptions:
    decimal: Annotated[str | None, Option(metavar="MARK", help="The decimal mark, if the file leaves doubt.")] = None
    thousands: Annotated[str | None, Option(metavar="MARK", help="The thousands mark, likewise.")] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None
    where: Annotated[list[str] | None, Option(metavar="COLUMN=LABEL", help="Only these rows. Repeatable.")] = None
    missing: Annotated[
        list[str] | None,
        Option(metavar="CODE", help="A code for no data: -99, '#DIV/0!', or hours=0 for one column. Repeatable."),
    ] = None
    illustrative: Annotated[bool, Option("--illustrative", help="Label every output as not real data.")] = False

    def arguments(self) -> dict[str, Any]:
        return asdict(self) | {"where": _pairs("--where", self.where, "sex=F")}


@dataclass
class MortalityOptions:
    max_age: Annotated[float | None, Option(metavar="YEARS", help="The maximum age.")] = None
    max_age_cv: Cv = None
    temperature: Annotated[float | None, Option(metavar="CELSIUS", help="Mean annual water temperature.")] = None
    temperature_cv: Cv = None
    linf: Annotated[float | None, Option(metavar="LENGTH", help="Von Bertalanffy's asymptotic length.")] = None
    linf_cv: Cv = None
    k: Annotated[float | None, Option("--k", metavar="RATE", help="Von Bertalanffy's k, per year.")] = None
    k_cv: Cv = None
    t0: Annotated[float | None, Option(metavar="YEARS", help="Von Bertalanffy's t0.")] = None
    t0_sd: Annotated[float | None, Option(metavar="YEARS", help="Its standard deviation.")] = None
    age_at_maturity: Annotated[float | None, Option(metavar="YEARS", help="The age at 50% maturity.")] = None
    age_at_maturity_cv: Cv = None
    length_at_maturity: Annotated[float | None, Option(metavar="LENGTH", help="The length at 50% maturity.")] = None
    length_at_maturity_cv: Cv = None


def cpue(
    trips: Annotated[Path, Argument(help="A text file or workbook with one row for each trip.", show_default=False)],
    formula: Annotated[str, Option(metavar="TEXT", help='Like "log(cpue) ~ year + area + quarter + area:quarter".')],
    file: FileOptions,
    options: OutputOptions,
    year_column: Annotated[str, Option(metavar="NAME", help="The factor that the index is by.")] = "year",
    drop_zeros: Annotated[bool, Option("--drop-zeros", help="Leave out trips that caught nothing.")] = False,
    drop_missing: Annotated[bool, Option("--drop-missing", help="Leave out trips with a missing value.")] = False,
    skip_empty_cells: Annotated[
        bool, Option("--skip-empty-cells", help="Average over the combinations of levels that have trips.")
    ] = False,
) -> None:
    """Standardise CPUE from trips into a yearly index.

    The response is log(cpue), log(catch/effort) or log(cpue + 1). Columns are factors, unless written as
    number(depth), log(power) or poly(depth, 2). a:b is an interaction, and a*b is a + b + a:b.
    """
    from fishassess.api.samples import standardise_cpue
    from fishassess.cli.runner import profile_from

    profile = profile_from(options)
    results = standardise_cpue(
        trips,
        formula,
        year_column=year_column,
        drop_zeros=drop_zeros,
        drop_missing=drop_missing,
        skip_empty_cells=skip_empty_cells,
        config=profile,
        **file.arguments(),
    )
    _deliver(results, options, profile)


def life_history(
    stated: MortalityOptions,
    file: FileOptions,
    options: OutputOptions,
    samples: Annotated[
        Path | None, Argument(help="One row for each fish: age, length, weight, maturity.", show_default=False)
    ] = None,
    column: Annotated[
        list[str] | None, Option(metavar="ROLE=HEADING", help="A column under another heading: length=LT. Repeatable.")
    ] = None,
    length_unit: Annotated[
        str | None, Option(metavar="mm|cm|m", help="Default: that of the heading, or cm without a file.")
    ] = None,
    mature_from: Annotated[
        str | None, Option(metavar="STAGE", help="The first stage that counts as mature: 3, III or maturing.")
    ] = None,
    mature: Annotated[
        list[str] | None, Option(metavar="STAGE", help="A stage that counts as mature; the rest do not. Repeatable.")
    ] = None,
    growth_error: Annotated[str, Option(metavar="normal|lognormal", help="The error of length at age.")] = "normal",
    replicates: Annotated[
        int | None, Option(metavar="N", help="Draws behind the intervals of M. Default 1000.")
    ] = None,
    seed: Seed = None,
) -> None:
    """Fit growth, weight and maturity, and estimate natural mortality.

    Stated values come before fitted ones, and are enough without a file.
    """
    from fishassess.api import samples as api
    from fishassess.cli.runner import profile_from

    profile = profile_from(options)
    results = api.life_history(
        samples,
        columns=_pairs("--column", column, "length=LT"),
        length_unit=length_unit,
        mature_from=int(mature_from) if mature_from and mature_from.isdecimal() else mature_from,
        mature=mature,
        growth_error=growth_error,
        replicates=replicates,
        seed=seed,
        config=profile,
        **asdict(stated),
        **file.arguments(),
    )
    _deliver(results, options, profile)


def _pairs(option: str, texts: list[str] | None, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        key, sign, value = (part.strip() for part in text.partition("="))
        if not (key and sign and value):
            cause = Text("{option} '{text}' is not a pair", "{option} '{text}' no es un par", option=option, text=text)
            raise bad_input(
                cause, Text("Write it like {example}.", "Escríbalo como {example}.", example=f"{option} {example}")
            )
        if key in pairs:
            cause = Text("{option} names '{key}' twice", "{option} indica '{key}' dos veces", option=option, key=key)
            raise bad_input(cause, Text("Keep one.", "Deje uno."))
        pairs[key] = value
    return pairs


def _deliver(results: "SampleResults", options: OutputOptions, profile: "Profile") -> None:
    from fishassess.cli.runner import say_written
    from fishassess.output.document import to_json
    from fishassess.output.sample_results import sample_document, write_sample_results
    from fishassess.output.terminal import Terminal

    folder = write_sample_results(results, options.out, profile)
    if options.json:
        sys.stdout.write(to_json(sample_document(results, profile.lang)))
        return
    terminal = Terminal(profile.lang)
    terminal.heading(results.caption, results.notice)
    terminal.tables(results.findings.exhibits)
    terminal.verdict(results.findings.checks)
    say_written(terminal, folder)


COMMANDS: tuple[Callable[..., None], ...] = (cpue, life_history)
