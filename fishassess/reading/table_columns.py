"""Chooses the columns of a table that hold the values wanted, and refuses to drop one that may."""

import re
from collections.abc import Collection

from fishassess.common.errors import suggest
from fishassess.common.text import Text
from fishassess.reading.account import holds_digit
from fishassess.reading.grid import Rows
from fishassess.reading.headers import age_label, as_age, as_month, is_note, is_summary, meaning, meanings_in, subject
from fishassess.reading.layout import NoTableError, TableLayout, Wanted
from fishassess.reading.numbers import is_missing, is_number, parse_number, resembles_value
from fishassess.reading.spelling import plain

_CATCHES = {"catch", "landings"}
_QUANTITIES = {*_CATCHES, "discards", "effort", "cpue", "index", "cv", "weight", "maturity", "selectivity", "length"}
_EFFORTS = {"hours", "horas", "days", "dias", "hauls", "lances", "trips", "viajes", "mareas", "vessel", "buques"}
# The quantities that each key may take from a column that was not named.
_SUITABLE = {
    "catch": {*_CATCHES, "weight"},
    "values": {"cpue", "index", "weight"},
    "catch_at_age": _CATCHES,
    "landings_at_age": _CATCHES,
    "discards_at_age": {"catch", "discards"},
    "catch_weight": {"catch", "weight"},
    "landings_weight": {"landings", "weight"},
    "discard_weight": {"discards", "weight"},
} | {key: {key} for key in ("effort", "cv", "weight", "maturity", "selectivity", "natural_mortality")}
_RATE = re.compile(
    r"(/ ?|\b(per|por) )"
    r"(h|hr|hs|d|horas?|hours?|dia|day|lance|haul|tow|viaje|trip|marea|unit|unidad|[kn]?m|mn|\d+)\d?\b"
    r"|\b(rate|tasa)\b"
)
# Amounts that stand beside a catch in official tables, and are often in tonnes too.
_BESIDE_CATCH = {"tac", "cba", "cmp", "ctp", "cuota", "quota", "cupo", "biomasa", "biomass", "ssb"}
_BESIDE_CATCH |= {"precio", "price", "exportaciones", "exports"}
_NO_AMOUNT = re.compile(r"[$€]|\b(usd|dolares|dollars|euros)\b|[(\[]%[)\]]|^(log|ln)\b")
_LABELS = {"year", "label", "calendar", "date", "month", "quarter", "fleet", "notes", "unit"}
_NOT_AGES = {
    *_QUANTITIES,
    *_EFFORTS,
    *_LABELS,
    "sop",
    "biomass",
    "biomasa",
    "ssb",
    "fbar",
    "total",
    "id",
    "zona",
    "area",
}
_AGE_GROUP = re.compile(r"\+|\b(gp|pg|plus\w*|mas|mayor\w*|older|over|reclut\w+|recruit\w*|juvenil\w*|adult\w*|yoy)\b")


def one_column(layout: TableLayout, name: str) -> int:
    found, heading = layout.named(name), layout.heading
    if not found:
        cause = Text("there is no column '{name}'", "no hay una columna '{name}'", name=name)
        fix = suggest(name, [cell.text for cell in heading if cell.text])
        raise NoTableError(layout.grid.problem(heading[0], cause, fix))
    if len(found) > 1:
        cause = Text("more than one column is headed '{name}'", "hay más de una columna '{name}'", name=name)
        advice = Text(
            "Name one in full with `column:`, list them there to add them up, or rename one.",
            "Indique una por su nombre completo en `column:`, enumérelas allí para sumarlas, o renombre una.",
        )
        raise layout.grid.error(heading[found[1]], cause, advice)
    return found[0]


def value_columns(layout: TableLayout, body: Rows, wanted: Wanted, labels: set[int]) -> list[int]:
    """The columns named, or else the one headed like the key, or else the only one with values."""
    if wanted.columns:
        return list(dict.fromkeys(one_column(layout, name) for name in wanted.columns))
    heading = layout.heading
    filled = [at for at in range(len(heading)) if at not in labels and _has_values(layout, body, at)]
    if layout.named(wanted.usual_name) or not filled:
        filled = [one_column(layout, wanted.usual_name)]
    if wanted.summed:
        filled = [at for at in filled if meaning(heading[at].text) not in _LABELS]
        months = [at for at, cell in enumerate(heading) if as_month(cell.text)]
        if months and all(at in months or is_summary(heading[at].text) for at in filled):
            return months
        filled = filled or [one_column(layout, wanted.usual_name)]
    if all(_is_other_quantity(heading[at].text, wanted.usual_name) for at in filled):
        raise _other_quantity(layout, filled[0])
    if len(filled) > 1:
        cause = Text("more than one column holds numbers", "hay más de una columna con números")
        names = [heading[at].text for at in filled]
        fix = Text("Add `column:` with one of: {names}.", "Agregue `column:` con una de: {names}.", names=names)
        raise layout.grid.error(heading[filled[1]], cause, fix)
    return filled


def _has_values(layout: TableLayout, body: Rows, at: int) -> bool:
    """Values with a unit or a mark beside each count too, lest another column be taken in their place."""
    texts = [row[at].text for row in body if not is_missing(row[at].text)]
    if any(map(is_number, texts)):
        return True
    return not is_note(layout.heading[at].text) and 2 * sum(map(resembles_value, texts)) > len(texts)


def _is_other_quantity(heading: str, key: str) -> bool:
    words = meanings_in(re.sub(r"[(\[].*", "", heading))
    named = (words & _QUANTITIES) | ({"effort"} if words & _EFFORTS else set())
    if key == "catch":
        named = {"other"} if _NO_AMOUNT.search(plain(heading)) else named | (words & _BESIDE_CATCH)
    # 'Captura por hora' is an index, and no catch.
    if key in ("catch", "values") and _RATE.search(plain(heading)):
        named = {"cpue"}
    return key in _SUITABLE and bool(named) and not named & _SUITABLE[key]


def _other_quantity(layout: TableLayout, at: int) -> NoTableError:
    cell = layout.heading[at]
    cause = Text(
        "the numbers are headed '{heading}', which is another quantity",
        "los números se titulan '{heading}', que es otra variable",
        heading=cell.text,
    )
    fix = Text(
        "Point to the right table. If this is it, add `column: {heading}`.",
        "Indique la tabla correcta. Si es esta, agregue `column: {heading}`.",
        heading=cell.text,
    )
    return NoTableError(layout.grid.problem(cell, cause, fix))


def age_columns(layout: TableLayout, body: Rows, labels: set[int]) -> dict[int, int]:
    """The age of each column that has one. Any other that may hold an age is refused."""
    heading = layout.heading
    ages = {at: as_age(age_label(cell.text)) for at, cell in enumerate(heading) if at not in labels}
    columns = {at: age for at, age in ages.items() if age is not None}
    if not columns:
        fix = Text(
            "Head the columns with their ages, or add a column 'age' or 'Edad'.",
            "Encabece las columnas con sus edades, o agregue una columna 'Edad' o 'age'.",
        )
        raise NoTableError(
            layout.grid.problem(heading[0], Text("the table has no ages", "la tabla no tiene edades"), fix)
        )
    for at in ages.keys() - columns.keys():
        if any(resembles_value(row[at].text) for row in body) and _may_be_age(layout, body, at, columns):
            fix = Text(
                "Head each column with one age, like 3 or 7+. If this one is no age, list it in `ignore:`.",
                "Encabece cada columna con una edad, como 3 o 7+. Si esta no es una edad, anótela en `ignore:`.",
            )
            cause = Text("'{text}' is not an age", "'{text}' no es una edad", text=heading[at].text)
            raise layout.grid.error(heading[at], cause, fix)
    return columns


def sums_other_ages(label: str, ages: Collection[int | None]) -> bool:
    """'Total 3+' is the plus group of a table that ends at age 2, and a mere total in one that has age 3."""
    named = [int(digits) for digits in re.findall(r"\d{1,3}", label)]
    return _AGE_GROUP.search(plain(label)) is not None and not (named and named[0] in ages)


def _may_be_age(layout: TableLayout, body: Rows, at: int, columns: dict[int, int]) -> bool:
    text = layout.heading[at].text
    if is_summary(text):
        return sums_other_ages(text, set(columns.values()))
    if is_note(text) or subject(text) in _NOT_AGES:
        return False
    if is_missing(text) or holds_digit(text) or _AGE_GROUP.search(plain(text)):
        return True
    if meanings_in(text) & _NOT_AGES:
        return False
    between = range(at + 1, min(columns)) if at < min(columns) else range(max(columns) + 1, at)
    is_apart = any(layout.heading[other].text for other in between)
    return not is_apart and _has_values(layout, body, at) and not _is_sum(body, at, list(columns))


def _is_sum(body: Rows, at: int, parts: list[int]) -> bool:
    def agrees(mark: str) -> bool:
        rows = [[parse_number(row[each].text, "," if mark == "," else ".") for each in (at, *parts)] for row in body]
        sums = [(total, sum(value or 0.0 for value in values)) for total, *values in rows if total is not None]
        return bool(sums) and all(abs(total - added) <= 0.01 * abs(total) for total, added in sums)

    return agrees(".") or agrees(",")
