"""Abundance indices: one value a year, or numbers at age for tuning a VPA."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, model_validator

from fishassess.common.errors import bad_input, spans
from fishassess.reading.layout import Key
from fishassess.stock.parameters import ParameterSetting
from fishassess.stock.section import Fraction, OneOrMore, Positive, Section, Span, word_or
from fishassess.stock.table_fields import AmountsByAge, AmountsByYear, NumberOrByYear, TableSource
from fishassess.stock.tables import DataTable, Provenance

Timing = Annotated[
    Literal["start", "mean"] | float,
    word_or(("start", "mean"), lambda fraction: 0 <= fraction <= 1, "a fraction of the year from 0 to 1"),
]


def _coefficients_of_variation(table: DataTable) -> DataTable:
    return table.require(lambda value: 0 < value < 5, "is not a CV above 0 and below 5", "Write 20% as 0.2.")


class Exclusion(Section):
    """Cells kept in the file but left out of the fit. Without `ages` it is the whole year."""

    years: OneOrMore[int]
    ages: OneOrMore[int] | None = None
    reason: str | None = None

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        return {"years": written} if isinstance(written, int) else written


class Index(Section):
    """An abundance index. It has `values` by year, or numbers `at_age`.

    With `plus_group`, the last age of `at_age` holds all older ones too.
    """

    values: AmountsByYear | None = None
    timing: Timing = "start"
    cv: Annotated[NumberOrByYear, AfterValidator(_coefficients_of_variation)] | None = None
    scale_cv: bool = True
    q: Positive | None = None
    power: ParameterSetting | None = None
    detection_limit: Positive | None = None
    measures: Literal["exploitable", "total", "spawning"] | None = None
    ages: Span | None = None
    fleet: str | None = None
    at_age: AmountsByAge | None = None
    plus_group: bool = False
    effort: AmountsByYear | None = None
    period: tuple[Fraction, Fraction] | None = None
    exclude: OneOrMore[Exclusion] = []
    unit: str | None = None
    source: str | None = None
    provenance: Provenance | None = None

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        """An index may be its table alone, or have `file` and `column` beside its other keys."""
        if not isinstance(written, dict) or "values" in written or "at_age" in written:
            return written
        table_keys = TableSource.model_fields.keys() - cls.model_fields.keys()
        table = {key: value for key, value in written.items() if isinstance(key, int) or key in table_keys}
        return {key: value for key, value in written.items() if key not in table} | {"values": table or None}

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.values is None) == (self.at_age is None):
            raise bad_input("an index needs either `values` or `at_age`", "Give one of the two.")
        for_values = {"cv", "scale_cv", "q", "power", "detection_limit", "measures", "ages", "fleet"}
        misplaced = self.model_fields_set & (for_values if self.at_age else {"effort", "period", "plus_group"})
        if misplaced:
            kind = "at_age" if self.at_age else "values"
            raise bad_input(f"this key does not apply to an index with `{kind}`", "Remove it.", min(misplaced))
        if self.period is not None and self.period[0] > self.period[1]:
            raise bad_input("the period ends before it starts", "Put the start first.", "period")
        if self.at_age is not None and (self.at_age.positional or not self.at_age.ages or not self.at_age.years):
            fix = "Write {ages: [1, 6], values: {1996: [...], ...}}."
            raise bad_input("the table must state its years and ages", fix, "at_age")
        self._check_exclusions()
        self._check_zeros()
        return self

    def _check_exclusions(self) -> None:
        years = {year for year, _ in self.table.cells}
        ages = {age for _, age in self.table.cells}
        for exclusion in self.exclude:
            for kind, absent in (
                ("year", set(exclusion.years) - years),
                ("age", set(exclusion.ages or ()) - ages),
            ):
                if absent:
                    raise bad_input(f"the index has no {kind} {spans(absent)}", "Correct it.", "exclude")

    def _check_zeros(self) -> None:
        if self.values is None:
            return
        used = {year: value for year, value in self.values.values.items() if not self.excludes(year)}
        if self.detection_limit is None:
            fix = "Leave it empty if there was no survey. If a survey found nothing, state `detection_limit`."
            self.values.with_cells({(year, None): None for year in self.values.years if year not in used}).require(
                lambda value: value > 0, "has no logarithm, and indices are fitted on the log scale", fix
            )
        elif below := [year for year, value in used.items() if 0 < value <= self.detection_limit]:
            cause = f"the values of {spans(below)} are above zero but not above the detection limit"
            raise bad_input(cause, "Lower the limit, or write 0 for them.", "detection_limit")
        if self.cv is not None and self.cv.years and (lacking := set(used) - set(self.cv.years)):
            raise bad_input(f"there is no CV for {spans(lacking)}", "Give one for each year with a value.", "cv")

    @property
    def table(self) -> DataTable:
        table = self.values or self.at_age
        assert table is not None
        return table

    def with_cells(self, cells: dict[Key, float | None]) -> Self:
        """The same index with other values in these cells, which are taken as valid."""
        return self.model_copy(update={"values" if self.values else "at_age": self.table.with_cells(cells)})

    @property
    def year_fraction(self) -> float:
        """When in the year the index is taken; `mean` is halfway."""
        return {"start": 0.0, "mean": 0.5}[self.timing] if isinstance(self.timing, str) else self.timing

    @property
    def fishing_period(self) -> tuple[float, float]:
        """The start and end of the sampling, as fractions of the year; `mean` is all of it."""
        return self.period or ((0.0, 1.0) if self.timing == "mean" else (self.year_fraction, self.year_fraction))

    def excludes(self, year: int, age: int | None = None) -> bool:
        return any(year in cell.years and (cell.ages is None or age in cell.ages) for cell in self.exclude)
