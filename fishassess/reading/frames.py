"""Arrays, Series and data frames as plain values. pandas is recognised by its methods, and never imported."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fishassess.reading.headers import meaning
from fishassess.reading.sheets import DataSheet, FieldRow, sheet_of
from fishassess.reading.workbooks import as_field


@dataclass(frozen=True)
class FrameRows:
    """A data frame as the rows of a sheet, headings first, so that it is read by the same rules as a file."""

    rows: list[FieldRow]

    @property
    def sheet(self) -> DataSheet:
        return sheet_of(Path("<DataFrame>"), None, self.rows)


def plain_values(written: Any) -> Any:
    """`written` with lists for tuples and arrays, mappings for Series, and Python's own numbers."""
    if isinstance(written, Mapping):
        return {_scalar(key): plain_values(value) for key, value in written.items()}
    if type(written) in (list, tuple):
        return [plain_values(item) for item in written]
    if isinstance(written, np.ndarray):
        return plain_values(written.tolist())
    if isinstance(written, range):
        return list(written)
    if isinstance(written, Path):
        return str(written)
    if hasattr(written, "reset_index") and hasattr(written, "ndim"):
        return _from_pandas(written)
    return _scalar(written)


def is_blank(value: object) -> bool:
    """None, NaN, and pandas' NA and NaT."""
    return (
        value is None or type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, float) and value != value)
    )


def _scalar(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _from_pandas(table: Any) -> Any:
    index = table.index
    labels = [_scalar(label) for label in index]
    is_dated = bool(labels) and all(hasattr(label, "year") for label in labels)
    if is_dated and len({label.year for label in labels}) == len(labels):
        labels = [label.year for label in labels]
    is_counter = index.names == [None] and labels == list(range(len(labels)))
    if table.ndim == 1 and index.nlevels == 1 and len(set(labels)) == len(labels):
        values = plain_values(table.tolist())
        return values if is_counter else dict(zip(labels, values, strict=True))
    headings = list(table.columns) if table.ndim == 2 else ["value"]
    columns = [table.iloc[:, at].tolist() for at in range(len(headings))] if table.ndim == 2 else [table.tolist()]
    levels = [labels] if index.nlevels == 1 else [list(level) for level in zip(*labels, strict=True)]
    names = [name or ("year" if _are_years(level) else "age") for name, level in zip(index.names, levels, strict=False)]
    # Rows that are only numbered, even with the gaps that a filter leaves, have their labels in a column.
    has_labels = any(meaning(str(heading)) in ("year", "age", "date") for heading in headings)
    if index.names == [None] and (is_counter or has_labels):
        names, levels = [], []
    rows = [[*names, *headings], *zip(*levels, *columns, strict=True)]
    return FrameRows([[as_field(None if is_blank(value) else _scalar(value)) for value in row] for row in rows])


def _are_years(labels: list[Any]) -> bool:
    return 2 * sum(re.match(r"\d{4}", str(label)) is not None for label in labels) > len(labels)
