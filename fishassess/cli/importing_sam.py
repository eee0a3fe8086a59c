"""The command that brings in a folder of SAM's files."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fishassess.cli.exchanging import MessageLanguage, named_files, save_imported
from fishassess.cli.options import Force, Lang

_COMMENT = """Imported from SAM's files, which state no units: check `units`.
The settings under `models.sam` are those of model.cfg that differ from the defaults."""


def import_sam(
    folder: Annotated[Path, Argument(help="A folder with cn.dat, survey.dat and the rest, and perhaps model.cfg.")],
    out: Annotated[Path, Option(metavar="STOCK.yaml", help="The stock file to write.")],
    cfg: Annotated[Path | None, Option(metavar="FILE", help="The settings, if not the folder's model.cfg.")] = None,
    tuning: Annotated[Path | None, Option(metavar="FILE", help="The surveys, if not survey.dat.")] = None,
    force: Force = False,
    file: Annotated[
        list[str] | None, Option(metavar="ROLE=FILE", help="Name a data file, such as cn=numbers.txt. Repeatable.")
    ] = None,
    lang: MessageLanguage = Lang.en,
) -> None:
    """Write a stock file, with a model named sam, from SAM's data files and model.cfg."""
    from fishassess.stock.sam_folder import importing

    files = named_files(file) | ({"survey": str(tuning)} if tuning else {})
    save_imported(importing.import_sam(folder, cfg, files=files), out, _COMMENT, force, lang)
