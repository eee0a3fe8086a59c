"""Which stock files a command means."""

import json
from collections.abc import Iterable
from pathlib import Path

from fishassess.common.errors import InputError, Problem, bad_input
from fishassess.output.atomic import write_files
from fishassess.output.names import file_name

_LAST_FIT = ".last_fit.json"
DEFAULT_FOLDER = Path("stocks")


def stock_files(paths: Iterable[str | Path]) -> list[Path]:
    """Each file named, and every YAML file in each folder named, once."""
    files: dict[Path, Path] = {}
    for path in map(Path, paths):
        found = [path]
        if path.is_dir():
            found = sorted(each for each in path.iterdir() if each.suffix.lower() in (".yaml", ".yml"))
            if not found:
                raise InputError(Problem("this folder has no .yaml file", "Name a stock file.", file=str(path)))
        for each in found:
            files.setdefault(each.resolve(), each)
    owners: dict[str, Path] = {}
    for path in files.values():
        if (other := owners.setdefault(file_name(path.stem).casefold(), path)) != path:
            raise bad_input(f"{other} and {path} would write to the same folder", "Rename one, or run them apart.")
    return list(files.values())


def remember_last_fit(out: Path, stock_file: Path) -> None:
    write_files(out, {_LAST_FIT: json.dumps(str(stock_file.resolve())).encode()})


def last_fit(out: Path) -> Path | None:
    """The stock file last fitted into `out`."""
    try:
        path = Path(json.loads((out / _LAST_FIT).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
