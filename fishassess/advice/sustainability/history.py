"""The indicators and their risks in each assessed year, had that year's survival lasted for ever."""

from collections.abc import Iterator

import numpy as np

from fishassess.advice.sustainability.indicators import FAILURES, RESULTS, SYMBOLS, Limits, exceeded, result_of
from fishassess.advice.sustainability.productivity import BLOCK
from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.errors import spans
from fishassess.common.exhibits import Band, Cell, Chart, Exhibit, Layer, Line, Panel, Rule, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text, Words, joined
from fishassess.engines.results import Draws
from fishassess.stock.sustainability import MaxRisks

RESULT = Text("Result", "Resultado")
MAXIMUM = Text("Maximum risk", "Riesgo máximo")
_LIMIT = Text("Limit", "Límite")
_JUVENILE_SHARE = Text("Juvenile share", "Proporción de juveniles")


def risk_cells(risks: dict[str, float], maxima: MaxRisks) -> list[Cell]:
    """The four risks, the result, and the criteria behind it."""
    failed = ", ".join(SYMBOLS[name] for name in exceeded(risks, maxima))
    return [*(Share(risk) for risk in risks.values()), RESULTS[result_of(risks, maxima)], failed]


def risk_table(
    name: str, title: Words, first: Words, rows: list[list[Cell]], maxima: MaxRisks, notes: list[Words]
) -> Table:
    headers = [first, *FAILURES.values(), RESULT, Text("Risk too high", "Riesgo excesivo")]
    last: list[Cell] = [MAXIMUM, *(Share(getattr(maxima, name)) for name in FAILURES), "", ""]
    return Table(name, title, headers, [*rows, last], notes, "risk")


class YearlyIndicators:
    def __init__(self, fit: Fit, draws: Draws, limits: Limits, maxima: MaxRisks) -> None:
        self.fit, self.limits, self.maxima = fit, limits, maxima
        self.years, self.ages = fit.model.years.tolist(), limits.productivity.ages.tolist()
        survival, numbers = draws.state["survival"], draws.state["numbers"][:, :-1]
        self.indicators, self.failures = limits.indicators(survival), limits.failures(survival)
        self.risks = {year: limits.risks(survival[:, row]) for row, year in enumerate(self.years)}
        structure = numbers / np.maximum(numbers.sum(axis=2, keepdims=True), 1e-300)
        self.structure, self.stable = structure.mean(axis=0), limits.structure(survival).mean(axis=0)
        self.juveniles = structure[..., : limits.juveniles].sum(axis=2)
        self.too_young = np.mean(self.juveniles > limits.values["juvenile_share"], axis=0)
        # Theorem 2.4 says that the first of these cannot happen.
        self.false_alarm = np.mean(self.failures["omega1"] & ~self.failures["phi"], axis=0)
        self.missed = np.mean(self.failures["phi"] & ~self.failures["omega1"], axis=0)

    def findings(self) -> Findings:
        return Findings(BLOCK, self._values(), [*self._tables(), *self._charts()], list(self._checks()))

    def _by_year(self, values: Array) -> dict[int, object]:
        rows = values if values.ndim == 1 else [dict(zip(self.ages, row, strict=True)) for row in values]
        return dict(zip(self.years, rows, strict=True))

    def _values(self) -> dict[str, object]:
        beyond_fixed = self.indicators["omega1_star"] > self.limits.values["omega1_star"]
        return {
            "draws": len(self.juveniles),
            "max_risk": self.maxima.model_dump(),
            "indicators": {name: self._by_year(np.median(each, axis=0)) for name, each in self.indicators.items()},
            "risk_by_year": {name: {year: each[name] for year, each in self.risks.items()} for name in FAILURES},
            "result_by_year": {year: result_of(risks, self.maxima) for year, risks in self.risks.items()},
            "omega1_star_above_its_limit": self._by_year(beyond_fixed.mean(axis=0)),
            "disagreement": {
                "omega1_not_phi": self._by_year(self.false_alarm),
                "phi_not_omega1": self._by_year(self.missed),
            },
            "stable_structure": self._by_year(self.stable),
            "age_structure": self._by_year(self.structure),
            "juvenile_share": {
                "mean": self._by_year(self.juveniles.mean(axis=0)),
                "risk": self._by_year(self.too_young),
            },
        }

    def _tables(self) -> Iterator[Table]:
        note = Text(
            "Each year's survival is judged as if it lasted for ever. Only φ < 1 proves decline, and passing proves "
            "no more than that replacement is possible at best.",
            "La supervivencia de cada año se juzga como si durara para siempre. Solo φ < 1 prueba la declinación, y "
            "cumplir solo prueba que la reposición es posible en el mejor caso.",
        )
        title = Text("Risk of biological unsustainability", "Riesgo de no sostenibilidad biológica")
        rows: list[list[Cell]] = [[year, *risk_cells(risks, self.maxima)] for year, risks in self.risks.items()]
        yield risk_table(
            "sustainability_risk", title, terms.YEAR, rows, self.maxima, [note, self.limits.productivity.description]
        )
        medians = np.column_stack([np.median(self.indicators[name], axis=0) for name in SYMBOLS]).tolist()
        shares = np.column_stack([self.juveniles.mean(axis=0), self.too_young, self.false_alarm, self.missed])
        rows = [[year, *found, *map(Share, row)] for year, found, row in zip(self.years, medians, shares, strict=True)]
        limits = self.limits.values
        rows.append(
            [Text("At pm", "Con pm"), *(limits[name] for name in SYMBOLS), Share(limits["juvenile_share"]), *[None] * 3]
        )
        headers: list[Words] = [
            terms.YEAR,
            *SYMBOLS.values(),
            _JUVENILE_SHARE,
            Text("Risk of too many", "Riesgo de exceso"),
            Text("ω1 fails, φ passes", "ω1 falla, φ cumple"),
            Text("φ fails, ω1 passes", "φ falla, ω1 cumple"),
        ]
        note = Text(
            "Indicators are medians. The juvenile share is the mean of ages {ages} in that year's own numbers. The "
            "last two columns are shares of the draws.",
            "Los indicadores son medianas. La proporción de juveniles es la media de las edades {ages} en los números "
            "de ese año. Las dos últimas columnas son proporciones de las muestras.",
            ages=spans(self.ages[: self.limits.juveniles]),
        )
        yield Table("sustainability_indicators", Text("Indicators", "Indicadores"), headers, rows, [note], "risk")
        for name, title, values in (
            (
                "stable_structure",
                Text("Stable age structure, mean", "Estructura estable de edades, media"),
                self.stable,
            ),
            ("age_structure", Text("Age structure, mean", "Estructura de edades, media"), self.structure),
        ):
            rows = [[year, *row] for year, row in zip(self.years, values.tolist(), strict=True)]
            yield Table(name, title, [terms.YEAR, *self.ages], rows, (), "risk", True)

    def _band(self, values: Array, label: Words = "", colour: int = 0) -> list[Layer]:
        line = Line(self.years, np.median(values, axis=0), label, colour)
        # An infinite ω1* has no interval to draw.
        if not np.isfinite(values).all():
            return [line]
        lower, upper = self.fit.interval(values)
        return [Band(self.years, lower, upper, "", colour), line]

    def _charts(self) -> Iterator[Exhibit]:
        found, limits = self.indicators, self.limits.values
        layers = {
            "phi": self._band(found["phi"]),
            "omega1": [*self._band(found["omega1"], "ω1"), *self._band(found["omega1_star"], "ω1*", 1)],
            "survival_norm": self._band(found["survival_norm"]),
            "juvenile_share": self._band(self.juveniles),
        }
        panels = [
            Panel(terms.YEAR, SYMBOLS.get(name, _JUVENILE_SHARE), [*each, Rule("y", limits[name], _LIMIT, "black")])
            for name, each in layers.items()
        ]
        title = Text(
            "Indicators of sustainability: medians and {share} intervals",
            "Indicadores de sostenibilidad: medianas e intervalos del {share}",
            share=Share(self.fit.run.interval),
        )
        yield Chart("sustainability_indicators", title, panels, "risk")
        panels = [
            Panel(
                terms.YEAR,
                terms.RISK,
                [Line(self.years, failed.mean(axis=0)), Rule("y", getattr(self.maxima, name), MAXIMUM, "black")],
                FAILURES[name],
                y_limits=(-0.02, 1.02),
            )
            for name, failed in self.failures.items()
        ]
        yield Chart("sustainability_risk", Text("Risk by year", "Riesgo por año"), panels, "risk")

    def _checks(self) -> Iterator[Check]:
        results = {year: result_of(risks, self.maxima) for year, risks in self.risks.items()}
        if rejected := [year for year, result in results.items() if result != "accepted"]:
            finding = Text(
                "The survival of {years} is rejected as biologically sustainable.",
                "La supervivencia de {years} se rechaza como biológicamente sostenible.",
                years=spans(rejected),
            )
            yield Check("not_sustainable", "note", finding)
        if mixed := [year for year, result in results.items() if result == "mixed"]:
            finding = Text(
                "The criteria disagree in {years}.", "Los criterios discrepan en {years}.", years=spans(mixed)
            )
            if unproven := [year for year in mixed if "phi" not in exceeded(self.risks[year], self.maxima)]:
                more = Text(
                    "In {years} φ passes, so the rejection is a warning and no proof of decline.",
                    "En {years} φ cumple, así que el rechazo es una alerta y no una prueba de declinación.",
                    years=spans(unproven),
                )
                finding = joined(" ", finding, more)
            yield Check("criteria_disagree", "note", finding)
