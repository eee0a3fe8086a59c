"""Abundance indices: one value a year, or numbers at age for tuning a VPA."""

import itertools
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from fishassess.common.errors import Problem, bad_input, spans
from fishassess.common.text import Text
from fishassess.reading.frames import FrameRows
from fishassess.reading.layout import Key
from fishassess.stock.parameters import ParameterSetting
from fishassess.stock.section import Fraction, OneOrMore, Positive, Section, Span, as_list, ordered, word_or
from fishassess.stock.table_fields import AmountsByAge, AmountsByYear, NumberOrByYear
from fishassess.stock.table_source import TableSource, is_long_form
from fishassess.stock.tables import DataTable, Provenance

Timing = Annotated[
    Literal["start", "mean"] | float,
    word_or(
        ("start", "mean"),
        lambda fraction: 0 <= fraction <= 1,
        Text("a fraction of the year from 0 to 1", "una fracción del año de 0 a 1"),
    ),
]


def _coefficients_of_variation(table: DataTable) -> DataTable:
    fault = Text("is not a CV above 0 and below 5", "no es un CV mayor que 0 y menor que 5")
    return table.require(lambda cv: 0 < cv < 5, fault, Text("Write 20% as 0.2.", "Escriba 20% como 0.2."), as_one=True)


def _with_ranges(written: Any) -> Any:
    """2013-2017 stands for each year from the first to the last."""
    listed: list[Any] = []
    for item in as_list(written):
        if ends := re.fullmatch(r"(\d{1,4}) ?[-–:] ?(\d{1,4})", str(item)):
            first, last = ordered((int(ends[1]), int(ends[2])))
            listed += range(first, last + 1)
        else:
            listed.append(item)
    return listed


Numbered = Annotated[OneOrMore[int], BeforeValidator(_with_ranges)]


class Exclusion(Section):
    """Cells kept in the file but left out of the fit. Without `ages` it is the whole year."""

    years: Numbered
    ages: Numbered | None = None
    reason: str | None = None

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        return {"years": written} if isinstance(written, int | str) else written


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
        """An index may be its table alone, or have `file` and `column` beside its other keys.

        A code for no survey, in `missing`, holds for each of its tables.
        """
        if isinstance(written, FrameRows | list | str):
            return {"values": written}
        if not isinstance(written, dict):
            return written
        codes = written.get("missing")
        written = {key: value for key, value in written.items() if key != "missing"}
        if "values" not in written and "at_age" not in written:
            table_keys = TableSource.model_fields.keys() - cls.model_fields.keys()
            table = {key: value for key, value in written.items() if not isinstance(key, str) or key in table_keys}
            written = {key: value for key, value in written.items() if key not in table} | {"values": table or None}
        match written.get("exclude"):
            # Kept together, so that it can be told from a range.
            case [int(first), int(last)] if last > first + 1:
                written["exclude"] = [{"years": [first, last]}]
        for key in ("values", "at_age", "cv", "effort") if codes is not None else ():
            if (stated := written.get(key)) is not None:
                written[key] = {"missing": codes} | (stated if is_long_form(stated) else {"values": stated})
        return written

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.values is None) == (self.at_age is None):
            cause = Text("an index needs either `values` or `at_age`", "un índice necesita `values` o `at_age`")
            raise bad_input(cause, Text("Give one of the two.", "Indique uno de los dos."))
        for_values = {"cv", "scale_cv", "q", "power", "detection_limit", "measures", "ages", "fleet"}
        misplaced = self.model_fields_set & (for_values if self.at_age else {"effort", "period", "plus_group"})
        if misplaced:
            cause = Text(
                "this key does not apply to an index with `{kind}`",
                "esta clave no corresponde a un índice con `{kind}`",
                kind="at_age" if self.at_age else "values",
            )
            raise bad_input(cause, Text("Remove it.", "Quítela."), min(misplaced))
        if self.period is not None and self.period[0] > self.period[1]:
            cause = Text("the period ends before it starts", "el período termina antes de empezar")
            raise bad_input(cause, Text("Put the start first.", "Ponga primero el inicio."), "period")
        if self.at_age is not None and (self.at_age.positional or not self.at_age.ages or not self.at_age.years):
            cause = Text("the table must state its years and ages", "la tabla debe indicar sus años y edades")
            example = "{ages: [1, 6], values: {1996: [...], ...}}"
            raise bad_input(cause, Text("Write {example}.", "Escriba {example}.", example=example), "at_age")
        self._check_exclusions()
        self._check_zeros()
        is_headed_plus = self.at_age is not None and self.at_age.ends_in_plus
        if is_headed_plus and "plus_group" not in self.model_fields_set:
            return self.model_copy(update={"plus_group": True})
        return self

    def _check_exclusions(self) -> None:
        """A run of years may pass over some without a survey, so long as it meets one with."""
        years = {year for year, _ in self.table.cells}
        ages = {age for _, age in self.table.cells}
        for exclusion in self.exclude:
            for kind, listed, present in (
                (Text("year", "el año"), exclusion.years, years),
                (Text("age", "la edad"), exclusion.ages or [], ages),
            ):
                if absent := [number for run in _runs(listed) if not present & set(run) for number in run]:
                    cause = Text(
                        "the index has no {kind} {list}",
                        "el índice no tiene {kind} {list}",
                        kind=kind,
                        list=spans(absent),
                    )
                    raise bad_input(cause, Text("Correct it.", "Corríjalo."), "exclude")

    def _check_zeros(self) -> None:
        if self.values is None:
            return
        used = {year: value for year, value in self.values.values.items() if not self.excludes(year)}
        if self.detection_limit is None:
            fault = Text(
                "has no logarithm, and indices are fitted on the log scale",
                "no tiene logaritmo, y los índices se ajustan en escala logarítmica",
            )
            fix = Text(
                "If there was no survey, leave it empty or state `missing: 0`. If a survey found nothing, state "
                "`detection_limit`.",
                "Si no hubo campaña, déjelo vacío o indique `missing: 0`. Si la campaña no halló nada, indique "
                "`detection_limit`.",
            )
            unused: dict[Key, float | None] = {(year, None): None for year in self.values.years if year not in used}
            self.values.with_cells(unused).require(lambda value: value > 0, fault, fix)
        elif below := [year for year, value in used.items() if 0 < value <= self.detection_limit]:
            cause = Text(
                "the values of {years} are above zero but not above the detection limit",
                "los valores de {years} son mayores que cero pero no superan el límite de detección",
                years=spans(below),
            )
            fix = Text("Lower the limit, or write 0 for them.", "Baje el límite, o escriba 0 en esos años.")
            raise bad_input(cause, fix, "detection_limit")
        if self.cv is not None and self.cv.years and (lacking := set(used) - set(self.cv.years)):
            cause = Text("there is no CV for {years}", "no hay CV para {years}", years=spans(lacking))
            raise bad_input(cause, Text("Give one for each year with a value.", "Dé uno por cada año con dato."), "cv")

    def pairs_like_ranges(self) -> Iterator[Problem]:
        """[2013, 2017] is a range under other keys, but under `exclude` it is two years."""
        present = {"years": self.table.years, "ages": [age for _, age in self.table.cells if age is not None]}
        for position, exclusion in enumerate(self.exclude):
            for key, pair in (("years", exclusion.years), ("ages", exclusion.ages or [])):
                if len(pair) == 2 and any(pair[0] < number < pair[1] for number in present[key]):
                    cause = Text(
                        "[{first}, {last}] leaves out only {first} and {last}, and what lies between is fitted",
                        "[{first}, {last}] excluye solo {first} y {last}, y lo intermedio se ajusta",
                        first=pair[0],
                        last=pair[1],
                    )
                    fix = Text(
                        "For the whole range write {first}-{last}. For these two alone, write [{last}, {first}] or "
                        "one entry for each.",
                        "Para todo el rango escriba {first}-{last}. Para solo esos dos, escriba [{last}, {first}] o "
                        "una entrada para cada uno.",
                        first=pair[0],
                        last=pair[1],
                    )
                    yield Problem(cause, fix, ("exclude", position, key))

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


def _runs(numbers: list[int]) -> Iterator[list[int]]:
    for _, run in itertools.groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0]):
        yield [number for _, number in run]
