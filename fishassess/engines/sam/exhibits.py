"""The tables and charts of a state-space fit."""

from collections.abc import Iterator

import numpy as np

from fishassess.common import terms
from fishassess.common.arrays import Array, Integers
from fishassess.common.exhibits import Band, Bubbles, Cell, Chart, Exhibit, Layer, Line, Panel, Points, Rule, Table
from fishassess.common.text import Share, Text, Words
from fishassess.engines.labels import Label
from fishassess.engines.sam.catches import IncompleteCatches
from fishassess.engines.sam.estimates import Estimates, summarised
from fishassess.engines.sam.naming import KIND_NAMES, natural_scale, scope_of
from fishassess.engines.sam.residuals import UNSETTLED_YEARS
from fishassess.engines.sam.rows import F_STEPS, N_STEPS
from fishassess.numerics.distributions import normal_quantile

_FLEET = Text("Data", "Datos")
_ONE_STEP = Text("One-step-ahead residuals", "Residuos a un paso")
_PROCESS = Text("Process residuals", "Residuos de proceso")
_SELECTIVITY = Text("F at age / mean F", "F por edad / F media")
_YEARS_SHOWN = 5
# More years of bubbles than this overlap in half the width of a page.
_CROWDED_YEARS = 30


class FitExhibits:
    def __init__(
        self, estimates: Estimates, catches: IncompleteCatches, labels: dict[str, Label], interval: float
    ) -> None:
        self._estimates, self._structure, self._catches, self._labels = estimates, estimates.structure, catches, labels
        self._share, self._reach = Share(interval), normal_quantile((1 + interval) / 2)
        self._words = catches.biology.case.stock.words
        self._names = [terms.CATCH, *(self._words(fleet.name) for fleet in self._structure.fleets[1:])]
        self._fished = slice(len(catches.years))
        self._columns = 1 if len(catches.years) > _CROWDED_YEARS else 2

    def __iter__(self) -> Iterator[Exhibit]:
        yield from (self._parameters(), self._summary_table(), self._summary_chart())
        yield from (self._selectivity(), self._catch_fit())
        yield from self._one_step_ahead()
        yield from self._processes()

    def _limits(self) -> list[Words]:
        return [
            Text("Lower {share}", "Inferior {share}", share=self._share),
            Text("Upper {share}", "Superior {share}", share=self._share),
        ]

    def _parameters(self) -> Table:
        rows: list[list[Cell]] = []
        estimated, errors = self._estimates.optimum.parameters, self._estimates.normal.standard_errors
        for unknown, centre, error in zip(self._structure.unknowns, estimated, errors, strict=True):
            value, *ends = natural_scale(unknown.kind, centre + self._reach * np.array([0, -error, error])).tolist()
            limits = sorted(ends) if np.isfinite(error) else [None, None]
            rows.append([KIND_NAMES[unknown.kind], scope_of(unknown, self._words), value, *limits])
        headers = [Text("Parameter", "Parámetro"), Text("Applies to", "Se aplica a"), terms.ESTIMATE, *self._limits()]
        note = Text(
            "Limits come from the Hessian; a parameter on a bound or a ridge has none. Standard deviations are on "
            "the log scale.",
            "Los límites salen del hessiano; un parámetro en una cota o sin determinar no los tiene. Los desvíos "
            "estándar están en escala logarítmica.",
        )
        title = Text("Parameters of the state-space model", "Parámetros del modelo de espacio de estados")
        return Table("sam_parameters", title, headers, rows, [note], detail=True)

    def _band(self, name: str) -> tuple[Integers, Array]:
        """The years, and rows of the estimate and its limits. After the last catch, F is no estimate to quote."""
        values, log_sd = self._estimates.series[name]
        kept = self._fished if name in ("F", "catch") else slice(None)
        reach = np.minimum(self._reach * log_sd, 100) * np.array([[0], [-1], [1]])
        return self._structure.years[kept], (values * np.exp(reach))[:, kept]

    def _summary_table(self) -> Table:
        headers: list[Words] = [terms.YEAR]
        columns = []
        for name in ("recruits", "ssb", "F", "catch"):
            heading = self._labels[name].heading
            headers += [heading, Text("CV, {name}", "CV, {name}", name=self._labels[name].name)]
            values, log_sd = self._estimates.series[name]
            cvs = [Share(cv) for cv in np.sqrt(np.expm1(np.minimum(log_sd, 10) ** 2))]
            columns += [values[self._fished].tolist(), cvs[self._fished]]
        rows = [list(row) for row in zip(self._catches.years.tolist(), *columns, strict=True)]
        return Table("summary", Text("SAM summary", "Resumen del SAM"), headers, rows, detail=True)

    def _summary_chart(self) -> Chart:
        panels: list[Panel] = []
        for name in ("ssb", "F", "recruits", "catch"):
            years, (values, lower, upper) = self._band(name)
            label = "" if panels else Text("{share} interval", "Intervalo del {share}", share=self._share)
            layers: list[Layer] = [Band(years, lower, upper, label), Line(years, values)]
            if name == "catch":
                layers.append(Points(years, self._catches.weight, terms.OBSERVED))
            panels.append(Panel(terms.YEAR, self._labels[name].heading, layers))
        return Chart("sam_summary", Text("The stock and its fishery", "El stock y su pesquería"), panels)

    def _selectivity(self) -> Chart:
        structure, years = self._structure, self._catches.years
        pattern = (self._estimates.rates / self._estimates.series["F"].values[:, None])[self._fished]
        through_time: list[Layer] = []
        for state in range(len(structure.f_sd)):
            ages = structure.ages[structure.f_state == state]
            label = str(ages[0]) if len(ages) == 1 else f"{ages[0]}-{ages[-1]}"
            column = pattern[:, ages[0] - structure.ages[0]]
            through_time.append(Line(years, column, label, state, "solid" if state < 6 else "dashed"))
        rows = np.unique(np.linspace(0, len(years) - 1, _YEARS_SHOWN).round().astype(int))
        by_age = [Line(structure.ages, pattern[row], str(years[row]), colour) for colour, row in enumerate(rows)]
        panels = [
            Panel(terms.YEAR, _SELECTIVITY, through_time, Text("Each age", "Cada edad")),
            Panel(terms.AGE, _SELECTIVITY, by_age, Text("Some years", "Algunos años")),
        ]
        return Chart("selectivity", Text("Selectivity over time", "Selectividad a lo largo del tiempo"), panels)

    def _catch_fit(self) -> Chart:
        panels: list[Panel] = []
        for fit in self._estimates.fleet_fits(0):
            layers: list[Layer] = [
                Line(fit.years[self._fished], fit.predicted[self._fished], "" if panels else terms.PREDICTED),
                Points(fit.years[fit.used], fit.observed[fit.used], "" if panels else terms.OBSERVED),
            ]
            title = Text("Age {age}", "Edad {age}", age=fit.age)
            panels.append(Panel(terms.YEAR, Label(terms.CATCH, self._labels["numbers"].unit).heading, layers, title))
        return Chart("catch_fit", Text("Fit to the catch at age", "Ajuste a la captura por edad"), panels, columns=3)

    def _residual_panel(self, table: Array, ages: Integers | None, title: Words) -> Panel:
        row, column = np.nonzero(np.isfinite(table))
        years, values = self._structure.years[row], table[row, column]
        if ages is None or len(set(column)) == 1:
            return Panel(terms.YEAR, Text("Residual", "Residuo"), [Points(years, values), Rule("y", 0)], title)
        return Panel(terms.YEAR, terms.AGE, [Bubbles(years, ages[column], values)], title, from_zero=False)

    def _residual_table(self, name: str, title: Words, parts: list[tuple[Words, Integers | None, Array]]) -> Table:
        rows: list[list[Cell]] = [
            [label, int(self._structure.years[row]), None if ages is None else int(ages[at]), float(table[row, at])]
            for label, ages, table in parts
            for row, at in zip(*np.nonzero(np.isfinite(table)), strict=True)
        ]
        headers = [_FLEET, terms.YEAR, terms.AGE, Text("Residual", "Residuo")]
        return Table(name, title, headers, rows, (), "diagnostics", True)

    def _one_step_ahead(self) -> Iterator[Exhibit]:
        ages = [fleet.ages for fleet in self._structure.fleets]
        parts = list(zip(self._names, ages, self._estimates.settled, strict=True))
        rows: list[list[Cell]] = []
        for name, _, table in parts:
            summary = summarised(table)
            rows.append([name, *summary[:3], summary.between_ages, summary.between_years])
        headers: list[Words] = [
            _FLEET,
            Text("Points", "Puntos"),
            Text("Mean", "Media"),
            Text("S.d.", "D.e."),
            Text("Correlation between ages", "Correlación entre edades"),
            Text("Correlation between years", "Correlación entre años"),
        ]
        note = Text(
            "If the model is right, the s.d. is near 1 and the rest near 0. The first {count} years are left out.",
            "Si el modelo es correcto, el d.e. es cercano a 1 y el resto a 0. Se omiten los primeros {count} años.",
            count=UNSETTLED_YEARS,
        )
        title = Text("{residuals}, by fleet", "{residuals}, por flota", residuals=_ONE_STEP)
        yield Table("residual_summary", title, headers, rows, [note], "diagnostics", True)
        yield self._residual_table("one_step_ahead", _ONE_STEP, parts)
        panels = [self._residual_panel(table, own, name) for name, own, table in parts if np.isfinite(table).any()]
        if panels:
            yield Chart("one_step_ahead", _ONE_STEP, panels, "diagnostics", self._columns)

    def _processes(self) -> Iterator[Exhibit]:
        structure, estimates = self._structure, self._estimates
        first_ages = structure.ages[[structure.f_state.tolist().index(state) for state in range(len(structure.f_sd))]]
        parts: list[tuple[Words, Integers | None, Array]] = [
            (name, ages, estimates.by_year_and_age(process, estimates.process_residuals))
            for name, ages, process in (("ln N", structure.ages, N_STEPS), ("ln F", first_ages, F_STEPS))
        ]
        yield self._residual_table("process_residuals", _PROCESS, parts)
        panels = [self._residual_panel(table, ages, name) for name, ages, table in parts]
        yield Chart("process_residuals", _PROCESS, panels, "diagnostics", self._columns)
