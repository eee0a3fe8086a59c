"""Settles which file of a set holds what, from quantity codes, names and the order of an index file."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from fishassess.common.errors import InputError, Problem, bad_input, suggest, unusable_path
from fishassess.common.text import Text, Words
from fishassess.stock.lowestoft.lines import LowestoftFile
from fishassess.stock.lowestoft.roles import ALL_ROLES, INDEX_FILE, ROLES, STAND_INS, TUNING
from fishassess.stock.lowestoft.tuning import fleet_follows

_BY_CODE = {role.code: role.key for role in ALL_ROLES.values() if role.code}
_BY_NAME = {name: role.key for role in ALL_ROLES.values() for name in role.names}
_NOT_DATA = {".yaml", ".yml", ".cfg", ".json", ".md", ".xls", ".xlsx", ".ods", ".pdf", ".zip", ".rdata", ".settings"}
_LANDED_NUMBERS = re.compile(r"(?<![a-z])(ln|lanum|landings_n)(?![a-z])", re.IGNORECASE)
_LARGEST_SCANNED_BYTES = 2_000_000
# Two files of starting F, which no engine needs, stand between the quantities and the tuning file.
_TUNING_POSITION = len(ROLES) + 2
_NAME_IT = Text(
    "Name it with --file ROLE=FILE, like --file cn=numbers.txt.",
    "Nómbrelo con --file ROL=ARCHIVO, como --file cn=numeros.txt.",
)


@dataclass(frozen=True)
class _Candidate:
    """The role that a file's header, its name and its place in an index file each point to."""

    path: Path
    is_data: bool
    is_index: bool
    by_code: str | None
    by_place: str | None = None
    is_by_age: bool = False

    @property
    def by_exact_name(self) -> str | None:
        return next((key for key, role in ALL_ROLES.items() if role.file == self.path.name.lower()), None)

    @property
    def by_name(self) -> str | None:
        """As a whole word of the name: GOMCOD_cn.dat, mo_raw.dat, hake.cn."""
        words = "_" + re.sub(r"[^a-z]+", "_", self.path.name.lower().removesuffix(".mat")) + "_"
        found = {key for name, key in _BY_NAME.items() if f"_{name}_" in words}
        # 'la' is also a word of Spanish names.
        found -= {"catch"} if self.is_by_age or self.by_code == TUNING.key else set()
        return found.pop() if len(found) == 1 else None


def _candidate(path: Path, by_place: str | None = None) -> _Candidate:
    try:
        file = LowestoftFile(path, [])
    except InputError:
        return _Candidate(path, False, False, None, by_place)
    lines = file.lines
    codes = lines[0].values if len(lines) > 4 else []
    if codes and fleet_follows(file, skipping=1):
        return _Candidate(path, True, False, TUNING.key, by_place)
    is_data = bool(codes) and all(len(line.values) >= 2 for line in lines[1:3]) and bool(lines[3].values)
    is_index = len(codes) == 1 and not any(line.values and not line.rest for line in lines[1:])
    is_index = is_index and sum(_beside(path.parent, line.text).is_file() for line in lines[1:20]) > 3
    code = _BY_CODE.get(int(codes[1])) if is_data and len(codes) > 1 and codes[1].is_integer() else None
    is_by_age = is_data and lines[3].values[0] in (1, 2) and len(lines[4].values) > 2
    return _Candidate(path, is_data, is_index, code, by_place, is_by_age)


def _beside(folder: Path, name: str) -> Path:
    """Files written on Windows or DOS name each other in any letter case, and by folders of another machine."""
    path = folder / name.strip("\"'").replace("\\", "/")[:250]
    if path.exists():
        return path
    return next((each for each in folder.iterdir() if each.name.lower() == path.name.lower()), path)


def _in_folder(folder: Path) -> list[_Candidate]:
    try:
        files = sorted(each for each in folder.iterdir() if each.is_file() and not each.name.startswith("."))
    except OSError as error:
        raise unusable_path(error) from None
    return [
        _candidate(path)
        for path in files
        if path.suffix.lower() not in _NOT_DATA and path.stat().st_size <= _LARGEST_SCANNED_BYTES
    ]


def _lacking(roles: Mapping[str, object]) -> list[str]:
    return [role.key for role in ROLES if role.required and not {role.key, STAND_INS.get(role.key)} & roles.keys()]


def _without_remark(folder: Path, entry: str) -> str:
    entry = entry.split("#")[0].strip()
    return next((name for name in (entry, *entry.split()[:1]) if _beside(folder, name).is_file()), entry)


def _listed(index: Path) -> tuple[str, list[_Candidate]]:
    """The title of an index file, and the files that it names."""
    file = LowestoftFile(index, [])
    file.take(Text("the sex code", "el código de sexo"))
    names = [_without_remark(index.parent, line.text) for line in file.lines]
    if len(names) < sum(role.required for role in ROLES) or re.fullmatch(r"[\d\s.]+", names[0]):
        cause = Text(
            "this is not an index file, which names eight data files",
            "esto no es un archivo índice, que nombra ocho archivos de datos",
        )
        raise file.error(cause, Text("Name that, or the folder.", "Nombre ese archivo, o la carpeta."))
    # In a shorter list, the count does not tell which entry is left out.
    places = dict(enumerate(role.key for role in ROLES)) if len(names) >= len(ROLES) else {}
    if len(names) in (len(ROLES) + 1, _TUNING_POSITION + 1):
        places[len(names) - 1] = TUNING.key
    named = {position: _beside(index.parent, name) for position, name in enumerate(names) if name.strip('*" ')}
    title = re.sub(r"\s*[:,-]?\s*index( file)?$", "", file.title, flags=re.IGNORECASE)
    files = [_candidate(path, places.get(position)) for position, path in named.items()]
    filled = [at for at, file in zip(named, files, strict=True) if file.is_data and file.by_code != TUNING.key]
    if filled == list(range(len(ROLES) - 1)) and files[0].is_by_age:
        # Seven files that begin with numbers at age lack the landings, whatever follows them.
        keys = [role.key for role in ROLES[1:]]
        files = [replace(file, by_place=key) for file, key in itertools.zip_longest(files, keys)]
    return title or index.stem, files


def _claims(files: list[_Candidate], from_index: bool) -> Iterator[list[tuple[str | None, _Candidate]]]:
    """Rounds of claims on roles, the surest evidence first.

    Codes are often wrong where a file was copied from another, which leaves two files with one code.
    """
    counts = Counter(file.by_code for file in files)
    by_own_code = [(file.by_code, file) for file in files if counts[file.by_code] == 1]
    if not from_index:
        yield [(file.by_exact_name, file) for file in files]
    elif len(by_own_code) + counts[None] >= len(files) and not _lacking({key or "": 0 for key, _ in by_own_code}):
        yield by_own_code
    yield [(file.by_code, file) for file in files if file.by_code == TUNING.key]
    yield [(file.by_name, file) for file in files if file.by_name in (file.by_code, file.by_place)]
    yield [(file.by_name, file) for file in files if file.is_data and file.by_name != TUNING.key]
    yield by_own_code
    yield [(file.by_place, file) for file in files if file.is_data or file.by_place != TUNING.key]
    yield [(file.by_code, file) for file in files]


def _assign(files: list[_Candidate], from_index: bool, stated: dict[str, Path]) -> dict[str, _Candidate]:
    taken = {key: _Candidate(path, True, False, key) for key, path in stated.items()}
    for claims in _claims(files, from_index):
        used = {file.path.resolve() for file in taken.values()}
        # One file may be listed twice, as when stock weights are the catch's.
        used -= {path.resolve() for path, count in Counter(file.path for file in files).items() if count > 1}
        rivals: dict[str, dict[Path, _Candidate]] = {}
        for key, file in claims:
            is_replaced = (file.by_name or file.by_code) in stated and file.by_place in (None, *stated)
            if key and key not in taken and file.path.resolve() not in used and not is_replaced:
                rivals.setdefault(key, {})[file.path] = file
        for key, found in rivals.items():
            if len(found) > 1:
                cause = Text(
                    "{files} could each be the file of: {title}",
                    "{files} podrían ser el archivo de: {title}",
                    files=[path.name for path in found],
                    title=ALL_ROLES[key].title,
                )
                fix = Text(
                    "Choose with --file {name}=FILE.", "Elija con --file {name}=ARCHIVO.", name=ALL_ROLES[key].names[0]
                )
                raise InputError(Problem(cause, fix, file=str(next(iter(found)).parent)))
            taken[key] = next(iter(found.values()))
    return taken


def _with_total_recognised(taken: dict[str, _Candidate], files: list[_Candidate]) -> dict[str, _Candidate]:
    """Beside discards, cn.dat is the total if its code says so, or if the landings have a file of their own."""
    numbers = taken.get("catch_at_age")
    if numbers is None or "discards_at_age" not in taken or {"total_at_age", "landed_fraction"} & taken.keys():
        return taken
    spare = (file for file in files if file.is_by_age and file not in taken.values())
    landed = next((file for file in spare if _LANDED_NUMBERS.search(file.path.stem)), None)
    if landed is None and numbers.by_code != "total_at_age":
        return taken
    totals = {STAND_INS[key]: file for key, file in taken.items() if key in STAND_INS and STAND_INS[key] not in taken}
    others = {key: file for key, file in taken.items() if STAND_INS.get(key) not in totals}
    return others | totals | ({"catch_at_age": landed} if landed else {})


def _remarks(files: list[_Candidate], taken: dict[str, _Candidate]) -> Iterator[tuple[Words, Words, Path]]:
    used = {file.path.resolve() for file in taken.values()}
    for key, file in taken.items():
        role = ALL_ROLES[key]
        # A code copied from another file is too common, and too harmless, to mention. Two that changed places are not.
        is_swapped = file.by_code in taken and taken[str(file.by_code)].by_code == key
        by_code = file.by_code if file.by_exact_name != key or is_swapped else None
        others = {file.by_place, file.by_name, by_code} - {None, key, STAND_INS.get(key)}
        if others and key not in STAND_INS.values():
            cause = Text(
                "read as '{title}', though its code, name or place in the list points to '{other}'",
                "se lee como '{title}', aunque su código, nombre o lugar en la lista indica '{other}'",
                title=role.title,
                other=ALL_ROLES[min(map(str, others))].title,
            )
            yield (
                cause,
                Text("If that is wrong, use --file ROLE=FILE.", "Si no es así, use --file ROL=ARCHIVO."),
                file.path,
            )
    for path in dict.fromkeys(file.path for file in files if file.is_data and file.path.resolve() not in used):
        fix = Text("To use it, add --file ROLE=FILE.", "Para usarlo, agregue --file ROL=ARCHIVO.")
        yield Text("this file is not read", "este archivo no se lee"), fix, path


def stated_roles(files: Mapping[str, str | Path]) -> dict[str, Path]:
    """A role goes by its key in a stock file, or by a usual name of its file."""
    keys = _BY_NAME | {key: key for key in ALL_ROLES}
    for name in files:
        if name.lower() not in keys:
            cause = Text("there is no role '{name}'", "no existe el rol '{name}'", name=name)
            raise bad_input(cause, suggest(name, (role.names[0] for role in ALL_ROLES.values())))
    return {keys[name.lower()]: Path(path) for name, path in files.items()}


def find_files(source: Path, stated: dict[str, Path], warnings: list[Problem]) -> tuple[str, dict[str, Path]]:
    """The name of the set, and its files by role. `source` is an index file or a folder."""
    is_folder = source.is_dir()
    index, name, files = None if is_folder else source, source.resolve().name, list[_Candidate]()
    scanned = _in_folder(source) if is_folder else None
    if scanned is not None:
        indexes = [file.path for file in scanned if file.is_index]
        has_own_names = not _lacking({file.by_exact_name or "": 0 for file in scanned})
        usual = [path for path in indexes if path.name.lower() == INDEX_FILE]
        index = next(iter(usual or (indexes if len(indexes) == 1 and not has_own_names else [])), None)
    if index is not None:
        name, files = _listed(index)
    nearby = _in_folder(source.parent) if scanned is None else scanned
    around = [file for file in nearby if file.is_data or file.by_exact_name]
    if index is None:
        files = around
    elif is_folder and not any(TUNING.key in (file.by_code, file.by_place) for file in files):
        files += [file for file in around if file.by_code == TUNING.key]
    taken = _assign(files, index is not None, stated)
    if "catch_at_age" not in stated:
        taken = _with_total_recognised(taken, files)
    if lacking := _lacking(taken):
        titles = [
            Text("{title} ({file})", "{title} ({file})", title=ALL_ROLES[key].title, file=ALL_ROLES[key].file)
            for key in lacking
        ]
        cause = Text("there is no file of: {titles}", "falta el archivo de: {titles}", titles=titles)
        raise InputError(Problem(cause, _NAME_IT, file=str(source)))
    used = {file.path for file in taken.values()}
    for file in files:
        if not file.is_data and file.path not in used:
            _require_harmless(file)
    # What an index file leaves out of its list matters if it is more of the catch.
    unlisted = [
        file for file in around if file.by_code in ("discards_at_age", "total_at_age") and file.by_code not in taken
    ]
    remarks = _remarks([*files, *unlisted], taken)
    warnings += [Problem(cause, fix, file=str(path)) for cause, fix, path in remarks]
    return name, {key: file.path for key, file in taken.items()}


def _require_harmless(file: _Candidate) -> None:
    """A listed file that cannot be read may be passed over only where nothing shows that it is needed."""
    if file.by_name in ("discards_at_age", "total_at_age"):
        LowestoftFile(file.path, [])
        cause = Text("this has no Lowestoft header", "esto no tiene un encabezado Lowestoft")
        raise InputError(
            Problem(
                cause,
                Text("Correct it, or take it off the list.", "Corríjalo, o quítelo de la lista."),
                file=str(file.path),
            )
        )
