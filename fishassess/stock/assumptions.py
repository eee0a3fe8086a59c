"""Every setting that is in force for a model, whether it was stated or is a default."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from fishassess.common.errors import KeyPath
from fishassess.stock.amounts import Amount
from fishassess.stock.case import Case
from fishassess.stock.indices import Index
from fishassess.stock.run import Run
from fishassess.stock.section import Section
from fishassess.stock.tables import DataTable
from fishassess.stock.usage import ignored_keys, used_indices

_LABELS = {"name", "notes", "source", "provenance", "unit", "like", "reason", "engine"}
_INDEX_KEYS = ("timing", "cv", "scale_cv", "q", "power", "detection_limit", "measures", "ages", "fleet", "exclude")
_AT_AGE_KEYS = ("effort", "plus_group", "exclude")


@dataclass(frozen=True)
class Assumption:
    """`path` is the key, from the top of the stock file or of the model. A `value` of None is left to the engine."""

    path: KeyPath
    value: Any
    stated: bool


def assumptions_of(case: Case) -> list[Assumption]:
    stock, ignored = case.stock, ignored_keys(case)
    has_ages = "biology" not in ignored
    found = [each for each in _flat(stock.units, ("units",)) if has_ages or each.path[-1] == "catch"]
    for name in used_indices(case):
        found += [each for each in _of_index(name, stock.indices[name]) if f"indices.{each.path[2]}" not in ignored]
    if has_ages:
        biology = _flat(case.biology, ("biology",))
        found += [each for each in biology if f"biology.{each.path[1]}" not in ignored]
    found += [each for each in _flat(case.settings, ()) if each.path[0] not in ("biology", "risk", "indices")]
    found.append(Assumption(("indices",), used_indices(case), case.settings.indices is not None))
    return [*found, *_flat(case.risk, ("risk",)), *_flat(stock.run or Run(), ("run",))]


def _of_index(name: str, index: Index) -> Iterator[Assumption]:
    keys = _INDEX_KEYS if index.at_age is None else ("period" if index.period else "timing", *_AT_AGE_KEYS)
    for each in _flat(index, ("indices", name)):
        if each.path[2] in keys and (each.path[2] != "scale_cv" or (index.cv and index.cv.years)):
            yield each


def _flat(block: Section, path: KeyPath) -> Iterator[Assumption]:
    for key, value in block:
        if key not in _LABELS:
            yield from _entries(value, (*path, key), key in block.model_fields_set)


def _entries(value: Any, path: KeyPath, stated: bool) -> Iterator[Assumption]:
    # A block of alternatives, like a parameter or a curve, is told whole: its unset keys assume nothing.
    if isinstance(value, Section) and value.merges_by_key and "fixed" not in type(value).model_fields:
        yield from _flat(value, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            entries = _entries(item, (*path, key), stated)
            # A scenario differs from the others only by what it states.
            yield from (each for each in entries if each.stated or path[-1] != "scenarios")
    elif value != []:
        yield Assumption(path, _plain(value), stated)


def _plain(value: Any) -> Any:
    """A table is named by its size, unless it is a single number."""
    if isinstance(value, DataTable):
        return value.cells.get((None, None), {"table": len(value.cells)})
    if isinstance(value, Section):
        return {key: _plain(item) for key, item in value if item not in (None, [], {}) and key not in _LABELS}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.text if isinstance(value, Amount) else value
