"""Which stock files a command means."""

import json
from collections.abc import Iterable
from pathlib import Path

from fishassess.common.errors import InputError, Problem, bad_input, unusable_path
from fishassess.common.text import Text
from fishassess.output.atomic import write_files
from fishassess.output.names import file_name

_LAST_FIT = ".last_fit.json"
DEFAULT_FOLDER = Path("stocks")


def stock_files(paths: Iterable[str | Path]) -> list[Path]:
    """Each file named, and every YAML file in each folder named, once."""
    files: dict[Path, Path] = {}
    for path in map(Path, paths):
        for each in _stocks_at(path):
            files.setdefault(each.resolve(), each)
    owners: dict[str, Path] = {}
    for path in files.values():
        if (other := owners.setdefault(file_name(path.stem).casefold(), path)) != path:
            cause = Text(
                "{one} and {other} would write to the same folder",
                "{one} y {other} escribirían en la misma carpeta",
                one=str(other),
                other=str(path),
            )
            raise bad_input(
                cause, Text("Rename one, or give each its own --out.", "Renombre uno, o dé a cada uno su --out.")
            )
    return list(files.values())


def _stocks_at(path: Path) -> list[Path]:
    try:
        if not path.is_dir():
            return [path]
        found = sorted(each for each in path.iterdir() if each.suffix.lower() in (".yaml", ".yml"))
    except OSError as error:
        raise unusable_path(error) from None
    if not found:
        cause = Text("this folder has no .yaml file", "esta carpeta no tiene ningún archivo .yaml")
        raise InputError(Problem(cause, Text("Name a stock file.", "Nombre un archivo de stock."), file=str(path)))
    return found


def remember_last_fit(out: Path, stock_file: Path) -> None:
    write_files(out, {_LAST_FIT: json.dumps(str(stock_file.resolve())).encode()})


def last_fit(out: Path) -> Path | None:
    """The stock file last fitted into `out`."""
    try:
        path = Path(json.loads((out / _LAST_FIT).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
