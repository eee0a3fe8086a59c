"""Tables and charts by age that any catch-at-age engine can show."""

import numpy as np

from fishassess.common import terms
from fishassess.common.arrays import Array, Integers
from fishassess.common.errors import spans
from fishassess.common.exhibits import Bubbles, Cell, Chart, Panel, Table
from fishassess.common.text import Text, Words, with_unit
from fishassess.engines.age.sequential import CatchAtAgeModel
from fishassess.engines.results import Draws

# A year has a composition only if its observed ages usually hold this share of the numbers.
_NEARLY_ALL = 0.9


def means_by_age(model: CatchAtAgeModel, point: Draws) -> Table:
    """The margins of the tables of N and F at age."""
    (first, last), reference = model.reference_rows(None)
    numbers, fishing, unit = point.state["numbers"][0, :-1], point.state["pressure"][0], model.labels["numbers"].unit
    present = numbers > 0
    geometric = np.exp(np.log(np.where(present, numbers, 1)).sum(axis=0) / np.maximum(present.sum(axis=0), 1))
    columns = np.column_stack(
        [numbers.mean(axis=0), geometric * present.any(axis=0), fishing.mean(axis=0), fishing[reference].mean(axis=0)]
    )
    headers: list[Words] = [
        terms.AGE,
        with_unit(Text("Mean N", "N medio"), unit),
        with_unit(Text("Geometric mean N", "Media geométrica de N"), unit),
        Text("Mean F", "F media"),
        Text("Mean F, {years}", "F media, {years}", years=spans(range(first, last + 1))),
    ]
    rows: list[list[Cell]] = [[age, *row] for age, row in zip(model.ages.tolist(), columns.tolist(), strict=True)]
    title = Text("Means by age, {years}", "Medias por edad, {years}", years=spans(model.years))
    return Table("means_by_age", title, headers, rows, detail=True)


def totals_by_year(model: CatchAtAgeModel, point: Draws) -> Table:
    """The other margin: numbers of all ages, in the sea and in the catch."""
    numbers, caught, unit = point.state["numbers"][0, :-1], model.catches.numbers, model.labels["numbers"].unit
    headers: list[Words] = [
        terms.YEAR,
        model.labels["numbers"].heading,
        with_unit(Text("Catch in numbers", "Captura en número"), unit),
    ]
    columns = model.years.tolist(), numbers.sum(axis=1).tolist(), caught.sum(axis=1).tolist()
    title = Text("Totals of all ages", "Totales de todas las edades")
    return Table("totals_by_year", title, headers, list(zip(*columns, strict=True)), detail=True)


def _shares(title: Words, years: Integers, ages: Integers, numbers: Array) -> list[Panel]:
    usual = np.nansum(numbers, axis=0) / np.maximum(np.isfinite(numbers).sum(axis=0), 1)
    is_whole = np.isfinite(numbers) @ usual >= _NEARLY_ALL * usual.sum()
    rows, columns = np.nonzero((numbers > 0) & is_whole[:, None])
    shares = numbers[rows, columns] / np.nansum(numbers, axis=1)[rows]
    bubbles = Bubbles(years[rows], ages[columns], shares)
    return [Panel(terms.YEAR, terms.AGE, [bubbles], title, from_zero=False)] if len(rows) else []


def age_composition(model: CatchAtAgeModel) -> Chart:
    """The share of each age in a year's numbers. A strong year class shows as a rising diagonal."""
    panels = _shares(terms.CATCH, model.years, model.ages, model.catches.numbers)
    for name, index in model.case.stock.indices.items():
        table, chosen = index.at_age, model.case.settings.indices
        if table is not None and len(table.ages) > 1 and (chosen is None or name in chosen):
            numbers = table.array(table.years, table.ages)
            panels += _shares(name, np.array(table.years), np.array(table.ages), numbers)
    return Chart(
        "age_composition",
        Text("Age composition, as shares of each year", "Composición por edades, en proporción de cada año"),
        panels,
        "data",
    )
