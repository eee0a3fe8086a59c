"""A stock's data as they were understood."""

from collections.abc import Iterator

from fishassess.common import terms
from fishassess.common.errors import KeyPath
from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Text, Words, joined, with_unit
from fishassess.stock.schema import Stock
from fishassess.stock.tables import AgeTable, DataTable, YearSeries

_NAMES: dict[str, Words] = {
    "catch": terms.CATCH,
    "catch_at_age": Text("Catch at age", "Captura por edad"),
    "landings_at_age": Text("Landings at age", "Desembarques por edad"),
    "discards_at_age": Text("Discards at age", "Descartes por edad"),
    "landings_weight": Text("Weight in the landings", "Peso en los desembarques"),
    "discard_weight": Text("Weight in the discards", "Peso en los descartes"),
    "natural_mortality": Text("Natural mortality M", "Mortalidad natural M"),
    "weight": Text("Weight", "Peso"),
    "weight_at": Text("Weight at", "Peso en"),
    "catch_weight": Text("Weight in the catch", "Peso en la captura"),
    "maturity": Text("Maturity", "Madurez"),
    "selectivity": Text("Selectivity", "Selectividad"),
    "f_before_spawning": Text("F before spawning", "F antes del desove"),
    "m_before_spawning": Text("M before spawning", "M antes del desove"),
    "effort": Text("effort", "esfuerzo"),
    "indices": terms.INDEX,
    "cv": "CV",
    "reproduction": Text("Reproduction:", "Reproducción:"),
    "mature_females": Text("mature females", "hembras maduras"),
    "relative_fecundity": Text("relative fecundity", "fecundidad relativa"),
    "egg_survival": Text("egg survival", "supervivencia de huevos"),
    "spawnings": Text("spawnings", "desoves"),
    "betas": "β",
    "pattern": Text("Proposed extraction", "Extracción propuesta"),
    "target_survival": Text("Target survival", "Supervivencia objetivo"),
    "accessibility": Text("Accessibility", "Accesibilidad"),
}
_COUNTED = ("catch_at_age", "landings_at_age", "discards_at_age")
_UNSPOKEN = ("values", "at_age", "biology", "fleets", "covariates", "sustainability", "adaptive")


def _heading(stock: Stock, path: KeyPath, illustrative: bool) -> Words:
    # The second key under these blocks is the user's own name, whatever it spells.
    named = path[0] in ("indices", "fleets", "covariates")
    words = [
        stock.words(str(part)) if named and at == 1 else "" if part in _UNSPOKEN else _NAMES.get(str(part), part)
        for at, part in enumerate(path)
    ]
    units, last = stock.units, path[-2] if "weight_at" in path else path[-1]
    unit = {"catch": units.biomass_label, **dict.fromkeys(_COUNTED, units.numbers_label)}.get(
        str(last), units.weight if "weight" in str(last) else ""
    )
    if path[0] == "indices" and last in ("values", "at_age"):
        unit = stock.indices[str(path[1])].unit or ""
    name = joined(", ", *reversed(words)) if path[0] == "fleets" else joined(" ", *words)
    heading = with_unit(name, "" if path[0] == "covariates" else unit)
    return joined(", ", heading, Text("illustrative", "ilustrativo")) if illustrative else heading


def _by_year_and_age(name: str, title: Words, table: AgeTable) -> Table:
    years = list(range(table.years[0], table.years[-1] + 1))
    rows: list[list[Cell]] = [
        [year, *row] for year, row in zip(years, table.array(years, table.ages).tolist(), strict=True)
    ]
    return Table(name, title, [terms.YEAR, *table.ages], rows, (), "data", True)


def data_tables(stock: Stock, with_ages: bool = True) -> Iterator[Table]:
    """One table of everything by year, one of everything by age, and one for each table by both.

    `with_ages` is off for models that use nothing by age.
    """
    first_age = stock.biology.ages[0] if stock.biology and stock.biology.ages else 0
    by_year: list[tuple[Words, DataTable]] = []
    by_age: list[tuple[Words, AgeTable]] = []
    by_both = []
    for path, table, provenance in (each for each in stock.tables() if each[0][0] not in ("models", "risk")):
        if isinstance(table, AgeTable) and not with_ages:
            continue
        heading = _heading(stock, path, provenance == "illustrative")
        aged = table.starting_at(first_age) if isinstance(table, AgeTable) else None
        if aged is not None and aged.ages and aged.by_year:
            by_both.append(_by_year_and_age("data_" + "_".join(map(str, path)), heading, aged))
        elif table.years:
            by_year.append((heading, table))
        elif aged is not None:
            by_age.append((heading, aged))
    if by_year:
        years = sorted({year for _, table in by_year for year in range(table.years[0], table.years[-1] + 1)})
        columns = [YearSeries(table.cells).array(years).tolist() for _, table in by_year]
        headers = [terms.YEAR, *(heading for heading, _ in by_year)]
        yield Table(
            "data_by_year",
            Text("Data by year", "Datos por año"),
            headers,
            list(zip(years, *columns, strict=True)),
            (),
            "data",
        )
    stated = stock.biology.ages if stock.biology and stock.biology.ages else ()
    if by_age and (known := [*stated, *(age for _, table in by_age for age in table.ages)]):
        ages = list(range(min(known), max(known) + 1))
        columns = [table.array([0], ages)[0].tolist() for _, table in by_age]
        headers = [terms.AGE, *(heading for heading, _ in by_age)]
        yield Table(
            "data_by_age",
            Text("Data by age", "Datos por edad"),
            headers,
            list(zip(ages, *columns, strict=True)),
            (),
            "data",
        )
    yield from by_both
