"""Reads a quantity file, as far as its header declares, and says what lies beyond."""

import itertools
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishassess.common import limits
from fishassess.common.errors import Problem, spans
from fishassess.common.text import Text
from fishassess.reading.numbers import is_ambiguous
from fishassess.stock.lowestoft.lines import FileLine, LowestoftFile

Row = list[float | None]

YEAR, AGE = Text("year", "años"), Text("age", "edades")
_CORRECT_HEADER = Text("Correct the header, or remove them.", "Corrija el encabezado, o quítelos.")
_YEAR_FIRST = Text("the first column is read as the year", "la primera columna se lee como el año")
# A further row whose sum is within this factor of the last one's is a further year, and no footer.
_LIKE_A_YEAR = 10
# So many values with three decimals, and none with other decimals, are no chance.
_MANY_MARKED = 5


@dataclass(frozen=True)
class Quantity:
    """`rows` has the key None where one row serves every year, and one value a row where it serves every age."""

    title: str
    years: tuple[int, int]
    ages: tuple[int, int]
    rows: dict[int | None, Row]
    by_age: bool

    @property
    def table(self) -> Any:
        """As it would stand inline in a stock file."""
        rows = {year: row if self.by_age else row[0] for year, row in self.rows.items()}
        ages = {"ages": self.ages} if self.by_age else {}
        if None in rows:
            return ages | {"values": rows[None]} if self.by_age else rows[None]
        return ages | {"decimal": ".", "values": rows}

    def value(self, year: int, age: int) -> float | None:
        row = self.rows.get(year, self.rows.get(None))
        if row is None or (self.by_age and not self.ages[0] <= age <= self.ages[1]):
            return None
        return row[age - self.ages[0] if self.by_age else 0]


def each_in(span: tuple[int, int]) -> range:
    return range(span[0], span[1] + 1)


def _present(values: list[float]) -> Row:
    """Negative values are missing."""
    return [value if value >= 0 else None for value in values]


def leads_with_years(file: LowestoftFile, rows: dict[int, FileLine], width: int) -> bool:
    """Where every row has a value to spare, the years may have two digits, or be counted from 1."""
    leading = [line.values[0] for line in rows.values()]
    has_spare = len(rows) > 2 and all(len(line.values) > width for line in rows.values())
    short_forms = [[year % 100 for year in rows], list(range(1, len(rows) + 1))] if has_spare else []
    if leading in (list(rows), *short_forms):
        return True
    steps = [abs(later - earlier) == 1 for earlier, later in itertools.pairwise(leading)]
    is_run = all(steps) or (has_spare and 2 * sum(steps) > len(steps))
    if len(rows) > 2 and 1800 < leading[0] < 2200 and is_run and all(value.is_integer() for value in leading):
        cause = Text(
            "the rows are labelled {labelled}, but the header declares {declared}",
            "las filas están rotuladas {labelled}, pero el encabezado declara {declared}",
            labelled=spans(map(int, leading)) if leading == sorted(leading) else f"{leading[0]:g}…{leading[-1]:g}",
            declared=spans(rows),
        )
        raise file.error(cause, Text("Make them agree.", "Hágalos coincidir."), rows[min(rows)].number)
    return False


def _ends_in_stray(line: FileLine, whole_rows: list[FileLine]) -> bool:
    """Whether a row with one value too many is more like the nearest whole row without its last than its first."""
    if not whole_rows or len(line.values) > len(whole_rows[0].values) + 1:
        return False
    nearest = min(whole_rows, key=lambda each: abs(each.number - line.number)).values

    def distance(values: list[float]) -> float:
        pairs = zip(values, nearest, strict=True)
        return sum(abs(math.log1p(one) - math.log1p(other)) for one, other in pairs if one >= 0 and other >= 0)

    return distance(line.values[:-1]) <= distance(line.values[1:])


def cut_rows(file: LowestoftFile, rows: dict[int, FileLine], width: int, is_catch: bool = False) -> dict[int, Row]:
    """Each row's first `width` values. One more in a catch is a lost age, unless it is a sum, a year or a stray."""
    longer = [line for line in rows.values() if len(line.values) > width]
    for year, line in rows.items() if is_catch else ():
        extra, total = sum(line.values[width : width + 1]), sum(value for value in line.values[:width] if value > 0)
        if extra <= 0 or extra == year or math.isclose(extra, total, rel_tol=0.01):
            continue
        if not _ends_in_stray(line, [each for each in rows.values() if len(each.values) == width]):
            cause = Text(
                "the row has more values than the {width} that the header declares, so part of the catch would be lost",
                "la fila tiene más valores que los {width} del encabezado, así que se perdería parte de la captura",
                width=width,
            )
            raise file.error(cause, _CORRECT_HEADER, line.number)
    if longer:
        cause = Text(
            "rows have more values than the header declares; only the first {width} are read",
            "hay filas con más valores que los que declara el encabezado; solo se leen los primeros {width}",
            width=width,
        )
        file.warn(cause, longer[0].number)
    return {year: _present(line.values[:width]) for year, line in rows.items()}


def _rows_by_year(file: LowestoftFile, years: range, width: int, is_catch: bool) -> dict[int, Row]:
    rows = {year: file.row(width, Text("year {year}", "el año {year}", year=year)) for year in years}
    if leads_with_years(file, rows, width):
        rows = {year: line._replace(values=line.values[1:]) for year, line in rows.items()}
        for year, line in rows.items():
            if len(line.values) < width:
                raise file.too_few(width, Text("{year}, after the year", "{year}, tras el año", year=year), line)
        file.warn(_YEAR_FIRST, rows[years[0]].number)
    if is_catch and file.lines and len(further := file.lines[0].values[-width:]) == width:
        last = sum(value for value in rows[years[-1]].values[:width] if value > 0)
        if last / _LIKE_A_YEAR < sum(value for value in further if value > 0) < last * _LIKE_A_YEAR:
            cause = Text(
                "rows of catch follow {last}, the last year that the header declares, and would be lost",
                "hay filas de captura después de {last}, el último año del encabezado, y se perderían",
                last=years[-1],
            )
            raise file.error(cause, _CORRECT_HEADER, file.lines[0].number)
    if is_catch:
        _doubt_thousands_marks(file, list(rows.values()))
    return cut_rows(file, rows, width, is_catch)


def _doubt_thousands_marks(file: LowestoftFile, rows: list[FileLine]) -> None:
    """Numbers pasted from a Spanish table, where 1.554 is 1554."""
    marked = [(line, word) for line in rows for word in re.findall(r"\d*\.\d+", line.text)]
    values = [value for line in rows for value in line.values if value != line.values[0] or not 1800 < value < 2200]
    if len(marked) < _MANY_MARKED or not all(is_ambiguous(word) for _, word in marked) or max(values) >= 1000:
        return
    line, word = marked[0]
    cause = Text(
        "every value with a point has three digits after it, so {word} may be {meant}",
        "todo valor con punto tiene tres cifras después de él, así que {word} puede ser {meant}",
        word=word,
        meant=word.replace(".", ""),
    )
    fix = Text(
        "Remove the thousands marks. If they are decimals, add a 0 to the end of one.",
        "Quite los separadores de miles. Si son decimales, agregue un 0 al final de uno.",
    )
    if any(re.search(r"(?<![\d.])[1-9]\d\d(?![\d.])", each.text) for each in rows):
        raise file.error(cause, fix, line.number)
    file.warn(cause, line.number, fix)


def _skip_age_headings(file: LowestoftFile, ages: range, rows: int) -> None:
    """A row like `1 2 3` or `Año 1 2 3+`."""
    if len(file.lines) <= rows or len(ages) < 3:
        return
    first = file.lines[0]
    if first.values == list(ages) or (first.rest and re.findall(r"\d+", first.text) == list(map(str, ages))):
        heading = file.take("")
        file.warn(Text("this row is read as the ages", "esta fila se lee como las edades"), heading.number)


def read_quantity(path: Path, warnings: list[Problem], is_catch: bool = False) -> Quantity:
    """With `is_catch`, rows or columns of data beyond the header's are refused rather than passed over."""
    file = LowestoftFile(path, warnings)
    file.take(Text("the sex and quantity codes", "los códigos de sexo y de variable"))
    years, ages = file.span(YEAR, limits.YEARS), file.span(AGE, limits.AGES)
    layout = file.numbers(1, Text("the data format", "el formato de los datos"))[0]
    if layout not in (1, 2, 3, 5):
        cause = Text("data format {layout} is not known", "no se conoce el formato {layout}", layout=f"{layout:g}")
        raise file.error(cause, Text("Use 1, 2, 3 or 5.", "Use 1, 2, 3 o 5."))
    by_age, by_year = layout in (1, 2), layout in (1, 5)
    width = len(each_in(ages)) if by_age else 1
    if by_age:
        _skip_age_headings(file, each_in(ages), len(each_in(years)) if by_year else 1)
    rows: dict[int | None, Row]
    if layout == 5 and len(file.lines) == 1 and len(file.lines[0].values) == len(each_in(years)):
        rows = {year: _present([value]) for year, value in zip(each_in(years), file.take("").values, strict=True)}
    elif by_year:
        rows = dict(_rows_by_year(file, each_in(years), width, is_catch and by_age).items())
    else:
        what = Text("the ages", "las edades") if by_age else Text("the value", "el valor")
        line = file.row(width, what)
        if len(line.values) > width and line.values[0] in each_in(years) and years[0] > 1800:
            file.warn(_YEAR_FIRST, line.number)
            line = line._replace(values=line.values[1:])
        rows = {None: cut_rows(file, {0: line}, width)[0]}
    file.close()
    return Quantity(file.title, years, ages, rows, by_age)
