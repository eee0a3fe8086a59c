"""Reads SAM's `model.cfg`, and refuses by name whatever would change the model in a way that the engine lacks."""

import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from fishassess.common.errors import InputError, Problem, raise_if_any, suggest
from fishassess.common.text import Text, Words
from fishassess.reading.decoding import read_text

# A key's entries, with None for -1 and NA.
Keys = list[int | None]

_READ = (
    *("minAge", "maxAge", "maxAgePlusGroup", "keyLogFsta", "corFlag", "keyLogFpar", "keyQpow", "keyVarF", "keyVarLogN"),
    *("keyVarObs", "obsCorStruct", "keyCorObs", "stockRecruitmentModelCode", "noScaledYears", "keyScaledYears"),
    *("keyParScaledYA", "fbarRange", "keyBiomassTreat", "fixVarToWeight"),
)
# These act only through an option that is refused, or only on SAM's own simulations.
_IDLE = (
    *("constRecBreaks", "keyStockWeightMean", "keyStockWeightObsVar", "keyCatchWeightMean", "keyCatchWeightObsVar"),
    *("keyMatureMean", "keyMortalityMean", "keyMortalityObsVar", "simFlag", "resFlag", "hockeyStickCurve"),
)
_MUST_BE_ZERO = (
    *("fracMixF", "fracMixN", "fracMixObs", "stockWeightModel", "catchWeightModel", "matureModel", "mortalityModel"),
    *("logNMeanAssumption", "initState"),
)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan


def _among(*allowed: float) -> Callable[[str], bool]:
    return lambda word: _number(word) in allowed


_ALLOWED: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(_MUST_BE_ZERO, _among(0)),
    "corFlag": _among(0, 1, 2),
    "stockRecruitmentModelCode": _among(0, 1, 2),
    "keyBiomassTreat": lambda word: word == "NA" or _number(word) in (-1, 0, 5),
    "obsCorStruct": lambda word: word in ("ID", "AR"),
    "obsLikelihoodFlag": lambda word: word == "LN",
    "predVarObsLink": lambda word: word == "NA" or _number(word) < 0,
    "keyXtraSd": lambda word: False,
    "keyVarLogP": lambda word: False,
}


class Configuration:
    """The words under each key, line by line. Without a file there are no keys."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._lines: dict[str, list[list[str]]] = {}
        self._places: dict[str, int] = {}
        name = None
        for number, line in enumerate(read_text(path).split("\n") if path else [], 1):
            words = [word.strip("\"'") for word in re.split(r"[\s,]+", line.split("#")[0]) if word]
            if words and words[0].startswith("$"):
                name, words = words[0][1:], words[1:]
                is_repeated, self._places[name] = name in self._lines, number
                if is_repeated:
                    raise self.error(name, Text("the key is given twice", "la clave aparece dos veces"), _KEEP_ONE)
                self._lines[name] = []
            if words and name is None:
                cause = Text("values come before the first `$key`", "hay valores antes de la primera `$clave`")
                fix = Text("Check that this is a model.cfg.", "Compruebe que sea un model.cfg.")
                raise InputError(Problem(cause, fix, file=str(path), line=number))
            if words and name is not None:
                self._lines[name].append(words)
        raise_if_any(self._unsupported())

    def problem(self, name: str, cause: Words, fix: Words = "") -> Problem:
        return Problem(cause, fix, (name,), str(self.path), self._places.get(name))

    def error(self, name: str, cause: Words, fix: Words = "") -> InputError:
        return InputError(self.problem(name, cause, fix or Text("Correct it.", "Corríjala.")))

    def _unsupported(self) -> Iterator[Problem]:
        known = (*_READ, *_IDLE, *_ALLOWED)
        for name in self._lines:
            if name not in known and self.words(name):
                cause = Text(
                    "this key is not known, and may change the model",
                    "esta clave es desconocida y podría cambiar el modelo",
                )
                nearest = suggest(name, known)
                yield self.problem(name, cause, nearest if nearest.endswith("?") else _REMOVE)
            elif refused := [word for word in self.words(name) if name in _ALLOWED and not _ALLOWED[name](word)]:
                cause = Text(
                    "the value {value} is not supported", "no se admite el valor {value}", value=refused[0][:40]
                )
                yield self.problem(name, cause, _REMOVE)

    def words(self, name: str) -> list[str]:
        return [word for line in self._lines.get(name, ()) for word in line]

    def keys(self, name: str, count: int | None = None) -> Keys | None:
        """None if the key is absent or empty. It must have `count` entries, where that is given."""
        words = self.words(name)
        for word in words:
            if word != "NA" and not _number(word).is_integer():
                cause = Text("'{word}' is not a whole number", "'{word}' no es un número entero", word=word[:40])
                raise self.error(name, cause)
        self.require_count(name, count)
        return [int(_number(word)) if _number(word) >= 0 else None for word in words] or None

    def require_count(self, name: str, count: int | None) -> None:
        if count is not None and len(self.words(name)) not in (0, count):
            cause = Text(
                "there are {found} values, but the data need {count}",
                "hay {found} valores, pero los datos requieren {count}",
                found=len(self.words(name)),
                count=count,
            )
            raise self.error(name, cause)

    def number(self, name: str, default: int) -> int:
        found = (self.keys(name, 1) or [None])[0]
        return default if found is None else found

    def matrix(self, name: str, rows: int, columns: int) -> list[Keys] | None:
        """Spare columns are dropped."""
        if (keys := self.keys(name)) is None:
            return None
        lengths = [len(line) for line in self._lines[name]]
        width = lengths[0] if lengths == lengths[:1] * rows else columns
        if width < columns or len(keys) != rows * width:
            cause = Text(
                "the data need {rows} row(s) of {columns} values",
                "los datos requieren {rows} fila(s) de {columns} valores",
                rows=rows,
                columns=columns,
            )
            raise self.error(name, cause)
        return [keys[row * width :][:columns] for row in range(rows)]


_KEEP_ONE = Text("Keep one.", "Conserve una.")
_REMOVE = Text(
    "Remove the key to fit the model without it; the results will then differ from SAM's.",
    "Quite la clave para ajustar el modelo sin ella; los resultados diferirán de los de SAM.",
)
