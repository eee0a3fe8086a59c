"""What a reader of a CPUE index must be told about the trips and the model behind it."""

from collections.abc import Iterator

import numpy as np

from fishassess.common.checks import Check, worst_first
from fishassess.common.errors import spans
from fishassess.common.text import Share, Text
from fishassess.reading.account import some_lines
from fishassess.reading.numbers import is_number
from fishassess.samples.cpue import Standardisation, some_cells
from fishassess.samples.cpue_formula import term_name
from fishassess.samples.notes import outliers, skipped_rows
from fishassess.samples.trips import Trips

_FEW_TRIPS = 10
_NOTABLE_SHARE = 0.05
_WIDE_LOG_SE = 0.5
_MANY_LEVELS = 24


def cpue_checks(result: Standardisation) -> list[Check]:
    trips = result.trips
    return worst_first(
        [
            *skipped_rows(trips.skipped),
            *_left_out(trips),
            *_levels(trips),
            *_years(result),
            *_terms(result),
            *outliers(Text("Log CPUE", "Logaritmo de la CPUE"), result.fit.residuals, trips.lines),
        ]
    )


def _left_out(trips: Trips) -> Iterator[Check]:
    total = len(trips.lines) + len(trips.missing.lines) + len(trips.zeros.lines)
    if count := len(trips.missing.lines):
        finding = Text(
            "Trips left out for a missing value: {count} ({share}; lines {lines}).",
            "Viajes excluidos por un dato faltante: {count} ({share}; líneas {lines}).",
            count=count,
            share=Share(count / total),
            lines=some_lines(trips.missing.lines),
        )
        yield Check("missing_dropped", "caution" if count > _NOTABLE_SHARE * total else "note", finding)
    if count := len(trips.coded_catches):
        finding = Text(
            "--missing 0 took catches of zero as missing: {count} (lines {lines}).",
            "--missing 0 tomó capturas nulas como faltantes: {count} (líneas {lines}).",
            count=count,
            lines=some_lines(trips.coded_catches),
        )
        step = Text(
            "If they are true zeros, name the code's column, like --missing hours=0.",
            "Si son ceros verdaderos, indique la columna del código, como --missing horas=0.",
        )
        yield Check("zero_code", "caution", finding, step)
    if count := len(trips.zeros.lines):
        finding = Text(
            "Trips left out for a zero catch: {count} ({share}; lines {lines}). "
            "The index misses any change in the share of zeros; the table gives them by year.",
            "Viajes excluidos por captura nula: {count} ({share}; líneas {lines}). "
            "El índice no refleja cambios en la proporción de ceros; la tabla los da por año.",
            count=count,
            share=Share(count / total),
            lines=some_lines(trips.zeros.lines),
        )
        yield Check("zeros_dropped", "caution", finding)
    if trips.formula.constant:
        finding = Text(
            "The index is exp(mean) − {constant}, and its trend depends on that constant. Zero catches in use: "
            "{count}.",
            "El índice es exp(media) − {constant}, y su tendencia depende de esa constante. Capturas nulas: {count}.",
            constant=trips.formula.constant,
            count=int(np.count_nonzero(trips.rate == 0)),
        )
        yield Check("added_constant", "caution", finding, Text("Try another.", "Pruebe con otra."))


def _levels(trips: Trips) -> Iterator[Check]:
    for variable, factor in trips.factors.items():
        if factor.respelled:
            finding = Text(
                "In '{name}', these spellings were taken as one level: {groups}.",
                "En '{name}', estas grafías se tomaron como un solo nivel: {groups}.",
                name=str(variable),
                groups=some_cells([" = ".join(group) for group in factor.respelled]),
            )
            yield Check("levels_merged", "note", finding)
        if variable == trips.formula.year:
            continue
        numeric = [level for level in factor.levels if is_number(level)]
        if len(numeric) > _MANY_LEVELS or not all(level.isdigit() for level in numeric):
            finding = Text(
                "'{name}' is a factor with {count} levels. If it is continuous, write number({name}).",
                "'{name}' es un factor con {count} niveles. Si es continuo, escriba number({name}).",
                name=str(variable),
                count=len(factor.levels),
            )
            yield Check("numeric_factor", "note", finding)
        if lone := [factor.levels[at] for at in np.flatnonzero(np.bincount(factor.codes) == 1)]:
            finding = Text(
                "In '{name}', these levels have one trip each, yet weigh in the means as much as any: {levels}.",
                "En '{name}', estos niveles tienen un solo viaje, pero pesan en las medias como los demás: {levels}.",
                name=str(variable),
                levels=some_cells(lone),
            )
            yield Check("lone_levels", "caution", finding, Text("Check their spelling.", "Revise su grafía."))


def _years(result: Standardisation) -> Iterator[Check]:
    trips, index = result.trips, result.index
    years = trips.years
    if absent := {*range(years[0], years[-1]), *trips.missing.by_year, *trips.zeros.by_year} - set(years.tolist()):
        finding = Text(
            "No trips in use, and so no index, for {years}.",
            "Sin viajes en uso, y por lo tanto sin índice, en {years}.",
            years=spans(absent),
        )
        yield Check("years_absent", "note", finding)
    if (few := index.trips < _FEW_TRIPS).any():
        finding = Text(
            "The index rests on fewer than {least} trips in {years}.",
            "El índice se basa en menos de {least} viajes en {years}.",
            least=_FEW_TRIPS,
            years=spans(years[few]),
        )
        yield Check("few_trips", "caution", finding)
    if (wide := index.log_se > _WIDE_LOG_SE).any():
        finding = Text(
            "The standard error of the log index is above {most} in {years}.",
            "El error estándar del logaritmo del índice supera {most} en {years}.",
            most=_WIDE_LOG_SE,
            years=spans(years[wide]),
        )
        yield Check("poorly_determined", "caution", finding)


def _terms(result: Standardisation) -> Iterator[Check]:
    formula = result.trips.formula
    for name, cells in result.empty_cells.items():
        finding = Text(
            "{term} has no trips in {count} of its cells ({cells}). "
            "The index averages over the combinations that can be estimated in every year.",
            "{term} no tiene viajes en {count} de sus celdas ({cells}). "
            "El índice promedia las combinaciones que se pueden estimar en todos los años.",
            term=name,
            count=len(cells),
            cells=some_cells(cells),
        )
        yield Check("empty_cells", "caution", finding)
    if untested := [row.term for row in result.anova if row.df is None]:
        finding = Text(
            "These terms cannot be estimated in full, and have no type III test: {terms}.",
            "Estos términos no se pueden estimar por completo, y no tienen prueba de tipo III: {terms}.",
            terms=untested,
        )
        yield Check("not_estimable", "caution", finding)
    for term, block in zip(formula.terms, result.fit.blocks[1:], strict=True):
        if len(term) > 1 and formula.year in term:
            finding = Text(
                "With {term} the trend differs between levels. The index weighs them equally, not by their size.",
                "Con {term} la tendencia difiere entre niveles. El índice los pondera por igual, no por su tamaño.",
                term=term_name(term),
            )
            yield Check("year_interaction", "note", finding)
        slopes = [variable for variable in term if variable.kind != "factor"]
        margins = [
            term_name(tuple(variable for variable in term if str(variable) in effect or variable in slopes))
            for effect in block.effects[:-1]
        ]
        if margins:
            finding = Text(
                "{term} also carries the effect of {margins}, which the formula does not list.",
                "{term} incluye también el efecto de {margins}, que no figura en la fórmula.",
                term=term_name(term),
                margins=margins,
            )
            yield Check("implied_terms", "note", finding)
