"""The commands that bring in and write out other programs' files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from fishassess.cli.messages import print_note
from fishassess.cli.options import Force, Lang, OneStock
from fishassess.common.errors import bad_input
from fishassess.common.text import Text, render
from fishassess.output.names import printable

if TYPE_CHECKING:
    from fishassess.stock.lowestoft.importing import Imported

MessageLanguage = Annotated[Lang, Option(help="Language of messages.")]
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


def save_imported(imported: "Imported", out: Path, comment: str, force: bool, lang: Lang) -> None:
    """The terminal is soon gone, so the stock file's comment keeps what was passed over or assumed."""
    from fishassess.api.exchange import save_stock

    for warning in imported.warnings:
        print_note(Text("Warning: {text}", "Aviso: {text}", text=warning.render(lang.value)), to_stderr=True)
    kept = (f"- {Path(each.file or '').name}: {render(each.cause, lang.value)}" for each in imported.warnings)
    save_stock(imported.stock, out, comment=printable("\n".join([comment, *kept])), overwrite=force)
    done = Text(
        "Written to {out}. Check its units and settings, then run: fishassess fit {out}",
        "Escrito en {out}. Revise sus unidades y opciones, y luego ejecute: fishassess fit {out} --lang es",
        out=str(out),
    )
    print_note(done)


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
    lang: MessageLanguage = Lang.en,
) -> None:
    """Write a stock file, with a model named xsa, from Lowestoft VPA files."""
    from fishassess.stock.lowestoft import importing

    imported = importing.import_lowestoft(source, tuning, files=named_files(file))
    save_imported(imported, out, _IMPORT_COMMENT, force, lang)


def export_lowestoft(
    stock: OneStock,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")],
    force: Force = False,
    lang: MessageLanguage = Lang.en,
) -> None:
    """Write a stock's catch at age, biology and tuning indices as Lowestoft VPA files."""
    from fishassess.api import exchange

    index = str(exchange.export_lowestoft(stock, out, overwrite=force))
    print_note(
        Text(
            "Written to {index} and the files that it names.",
            "Escrito en {index} y en los archivos que nombra.",
            index=index,
        )
    )
