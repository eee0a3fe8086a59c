"""The long form of a table in a stock file: where its values are, and how to read them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.reading import numbers
from fishassess.reading.frames import FrameRows
from fishassess.reading.layout import Wanted
from fishassess.reading.yaml_document import BACKSLASH, BACKSLASH_FIX, Written
from fishassess.stock.section import OneOrMore, Section, Span
from fishassess.stock.tables import Provenance

_FOR_SHEETS = ("column", "year_column", "where", "ignore", "sum", "sheet", "range")


def _as_spelt(written: Any) -> Any:
    """A label like 1.10 or true is what was typed, not what YAML makes of it."""
    return (
        written.text if isinstance(written, Written) else str(written).lower() if isinstance(written, bool) else written
    )


Spelt = Annotated[str, BeforeValidator(_as_spelt)]


class TableSource(Section):
    """The long form of a table. It has `values` or `file`."""

    values: Any = None
    years: Span | None = None
    ages: Span | None = None
    file: str | None = None
    column: OneOrMore[Spelt] = []
    year_column: Spelt | None = None
    where: dict[Spelt, OneOrMore[Spelt]] = {}
    ignore: OneOrMore[Spelt] = []
    sum: bool = False
    sheet: Spelt | None = None
    range: str | None = None
    missing: OneOrMore[Spelt] = []
    decimal: Literal[".", ","] | None = None
    thousands: Literal[".", ",", " "] | None = None
    provenance: Provenance | None = None
    source: str | None = None

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        """The plus of `ages: [1, 7+]` is taken note of by `ends_in_plus`."""
        if not ends_in_plus(written):
            return written
        ages = written["ages"]
        return {**written, "ages": ages.rstrip("+") if isinstance(ages, str) else [*ages[:-1], ages[-1].rstrip("+")]}

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.values is None) == (self.file is None):
            cause = Text("a table needs either `values` or `file`", "una tabla necesita `values` o `file`")
            raise bad_input(cause, Text("Give one of the two.", "Indique uno de los dos."))
        if self.decimal is not None and self.decimal == self.thousands:
            cause = Text("`decimal` and `thousands` are the same mark", "`decimal` y `thousands` son el mismo signo")
            raise bad_input(cause, Text("Change one.", "Cambie uno."), "thousands")
        if self.file is not None and not self.file.isprintable():
            raise bad_input(BACKSLASH, BACKSLASH_FIX, "file")
        is_sheet = self.file is not None or isinstance(self.values, FrameRows)
        for key in ("years",) if is_sheet else _FOR_SHEETS:
            if key in self.model_fields_set:
                cause = Text(
                    "this key does not apply to a table with `{kind}`",
                    "esta clave no corresponde a una tabla con `{kind}`",
                    kind="values" if self.file is None else "file",
                )
                raise bad_input(cause, Text("Remove it.", "Quítela."), key)
        return self

    @property
    def mark(self) -> numbers.DecimalMark | None:
        return numbers.stated_mark(self.decimal, self.thousands)

    def wanted(self, by_age: bool, key: str) -> Wanted:
        where = {name: tuple(labels) for name, labels in self.where.items()}
        columns, ignored, missing = map(tuple, (self.column, self.ignore, self.missing))
        return Wanted(by_age, key, columns, where, self.year_column, ignored, missing, self.sum, self.mark)


def is_long_form(written: Any) -> bool:
    return isinstance(written, Mapping) and any(key in TableSource.model_fields for key in written)


def ends_in_plus(written: Any) -> bool:
    ages = written.get("ages") if isinstance(written, Mapping) else None
    last = ages[-1] if isinstance(ages, list) and ages else ages
    return isinstance(last, str) and last.endswith("+")
