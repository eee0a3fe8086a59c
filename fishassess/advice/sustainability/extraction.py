"""What a pattern of extraction would do to survival, and the largest multiple of it that passes every criterion."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from fishassess.advice.sustainability.history import risk_cells, risk_table
from fishassess.advice.sustainability.indicators import Limits, exceeded, result_of
from fishassess.advice.sustainability.productivity import BLOCK
from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.errors import spans
from fishassess.common.exhibits import Cell, Table
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text, Words, joined
from fishassess.dynamics.fishing import Fishery
from fishassess.dynamics.sequential import survival_at_extraction
from fishassess.engines.results import Draws
from fishassess.stock.sustainability import MaxRisks

_HELD: dict[str, Words] = {
    "natural_deaths_held": Text("δ held", "δ fija"),
    "mortality_held": Text("M held", "M fija"),
}
_HALVINGS = 16
# Of the Monte Carlo range of the largest multiple to its upper end.
_WIDE_RANGE = 0.25


@dataclass(frozen=True)
class RecentMortality:
    """Mortality and fishing averaged over `years`. Arrays have shape (draws, ages)."""

    years: tuple[int, int]
    fishery: Fishery
    mortality: Array
    extraction: Array
    survival: Array

    @classmethod
    def of(cls, draws: Draws, fishery: Fishery, years: tuple[int, int], rows: slice) -> "RecentMortality":
        """M is whatever the fishing leaves unexplained, so it is each draw's own even where an engine varies it."""
        pressure, survival = draws.state["pressure"][:, rows], draws.state["survival"][:, rows]
        spared = fishery.survival(np.zeros(1), pressure, 1.0, 1.0)
        mortality = -np.log(np.maximum(survival / spared, 1e-300)).mean(axis=1)
        exposure, survival = fishery.exposure(mortality, pressure.mean(axis=1))
        return cls(years, fishery, mortality, exposure * pressure.mean(axis=1), survival)

    def natural_deaths_held(self, extraction: Array) -> Array:
        """Survival by the thesis's rule (4.6): every fish not caught survives. Zero where too many are asked for."""
        return np.maximum(survival_at_extraction(1 - self.survival - self.extraction, extraction), 0)

    def mortality_held(self, extraction: Array) -> Array:
        """Survival by the engine's catch equation, in which some of the fish not caught then die naturally."""
        mortality, wanted = self.mortality.reshape(-1, 1), np.broadcast_to(extraction, self.mortality.shape).ravel()
        rate = self.fishery.rates_for(np.ones_like(mortality), mortality, 0.0, [np.ones(1)], [wanted])[0]
        survival = self.fishery.exposure(mortality, rate[:, None])[1][:, 0]
        return np.where(rate < self.fishery.highest_rate * (1 - 1e-9), survival, 0).reshape(self.mortality.shape)


def largest_multiple(passes: Callable[[float], bool], most: float) -> float | None:
    """To within `most` / 65,000, on the passing side; None if even zero fails. No risk falls as extraction rises."""
    if not passes(0.0):
        return None
    if passes(most):
        return most
    safe, unsafe = 0.0, most
    for _ in range(_HALVINGS):
        middle = (safe + unsafe) / 2
        safe, unsafe = (middle, unsafe) if passes(middle) else (safe, middle)
    return safe


def _least(multiples: Iterable[float | None]) -> float | None:
    return min(multiples, key=lambda multiple: -1.0 if multiple is None else multiple)


def _shifted(maxima: MaxRisks, errors: float, count: int) -> MaxRisks:
    """Each maximum moved by this many binomial standard errors of `count` draws."""
    moved = {name: max(risk + errors * np.sqrt(risk * (1 - risk) / count), 0.0) for name, risk in maxima}
    return maxima.model_copy(update=moved)


class PatternTest:
    """`multiple` passes under both assumptions about natural deaths; it is None if no fishing at all would."""

    def __init__(self, conditions: RecentMortality, limits: Limits, maxima: MaxRisks, proposed: Array | None) -> None:
        self.conditions, self.limits, self.maxima, self.is_proposed = conditions, limits, maxima, proposed is not None
        self.pattern = np.median(conditions.extraction, axis=0) if proposed is None else proposed
        self.multiples = {held: self._largest(held, maxima) for held in _HELD}
        self.multiple = _least(self.multiples.values())
        # Where risk rises slowly with extraction, a small error in the risk moves the multiple a long way.
        count = len(conditions.survival)
        self.range = [
            _least(self._largest(held, _shifted(maxima, errors, count)) for held in _HELD)
            if count > 1
            else self.multiple
            for errors in (-2, 2)
        ]

    def survival(self, held: str, multiple: float) -> Array:
        return getattr(self.conditions, held)(multiple * self.pattern)

    def risks(self, held: str, multiple: float) -> dict[str, float]:
        return self.limits.risks(self.survival(held, multiple))

    def _largest(self, held: str, maxima: MaxRisks) -> float | None:
        most = 1 / float(self.pattern.max()) if self.pattern.any() else 0.0
        return largest_multiple(lambda multiple: not exceeded(self.risks(held, multiple), maxima), most)

    def findings(self) -> Findings:
        ages, rows = self.limits.productivity.ages.tolist(), list[list[Cell]]()
        values: dict[str, object] = {
            "proposed": self.is_proposed,
            "years": self.conditions.years,
            "extraction": dict(zip(ages, self.pattern, strict=True)),
            "largest_multiple": self.multiple,
            "largest_multiple_range": self.range,
        }
        results, emptied = set[bool](), 0.0
        for held, label in _HELD.items():
            multiple, risks = self.multiples[held], self.risks(held, 1.0)
            at_largest = self.risks(held, multiple or 0.0)
            too_many = float(np.mean((self.survival(held, 1.0) == 0).any(axis=1)))
            results, emptied = results | {not exceeded(risks, self.maxima)}, max(emptied, too_many)
            values[held] = {
                "risk": risks,
                "result": result_of(risks, self.maxima),
                "cannot_be_taken": too_many,
                "largest_multiple": multiple,
                "risk_at_largest": None if multiple is None else at_largest,
            }
            rows.append([joined(", ", label, "× 1"), *risk_cells(risks, self.maxima)])
            rows.append([joined(", ", label, joined(" ", "×", multiple or 0.0)), *risk_cells(at_largest, self.maxima)])
        checks = self._checks(len(results) > 1, emptied)
        return Findings(BLOCK, {"pattern": values}, [*self._tables(rows)], checks)

    def _tables(self, rows: list[list[Cell]]) -> list[Table]:
        years = spans(range(self.conditions.years[0], self.conditions.years[1] + 1))
        title = (
            Text("The proposed extraction pattern", "El patrón de extracción propuesto")
            if self.is_proposed
            else Text("The extraction pattern of {years}", "El patrón de extracción de {years}", years=years)
        )
        note = Text(
            "The second row of each pair is the largest multiple that passes, or else no fishing. With δ held, the "
            "probability of a natural death in {years} lasts, as in Aubone (2015); with M held, its rate does, and "
            "some of the fish spared die anyway.",
            "La segunda fila de cada par es el mayor múltiplo que cumple o, si no hay, la ausencia de pesca. Con δ "
            "fija "
            "se mantiene la probabilidad de muerte natural de {years}, como en Aubone (2015); con M fija se mantiene "
            "su tasa, y parte de los peces no capturados muere igual.",
            years=years,
        )
        columns = np.median(self.conditions.extraction, axis=0), self.pattern, (self.multiple or 0.0) * self.pattern
        by_age: list[list[Cell]] = [
            [age, Share(past), Share(tested), None if self.multiple is None else Share(largest)]
            for age, past, tested, largest in zip(self.limits.productivity.ages.tolist(), *columns, strict=True)
        ]
        headers = [
            terms.AGE,
            Text("Median of {years}", "Mediana de {years}", years=years),
            Text("Tested", "Evaluada"),
            Text("Largest that passes both ways", "Máxima que cumple en ambos casos"),
        ]
        return [
            risk_table("pattern_risk", title, Text("Multiple", "Múltiplo"), rows, self.maxima, [note]),
            Table("pattern", Text("Extraction, C/N", "Proporción de extracción, C/N"), headers, by_age, (), "risk"),
        ]

    def _checks(self, disagree: bool, emptied: float) -> list[Check]:
        checks = []
        if disagree:
            finding = Text(
                "The extraction pattern passes or fails according to whether δ or M is held.",
                "El patrón de extracción cumple o no según se mantenga fija δ o M.",
            )
            checks.append(Check("pattern_depends_on_assumption", "caution", finding))
        if self.multiple is None:
            finding = Text(
                "Even no fishing exceeds a maximum risk with {held}, so no multiple of the pattern passes both ways.",
                "Aun sin pesca se supera un riesgo máximo con {held}: ningún múltiplo del patrón cumple en ambos "
                "casos.",
                held=[_HELD[held] for held, multiple in self.multiples.items() if multiple is None],
            )
            checks.append(Check("no_multiple_passes", "note", finding))
        lowest, highest = (multiple or 0.0 for multiple in self.range)
        if highest - lowest > _WIDE_RANGE * highest:
            finding = Text(
                "Monte Carlo error alone puts the largest multiple that passes both ways anywhere from {lowest} to "
                "{highest}.",
                "Solo por el error de Monte Carlo, el mayor múltiplo que cumple en ambos casos puede ir de {lowest} a "
                "{highest}.",
                lowest=lowest,
                highest=highest,
            )
            next_step = Text("Use more replicates.", "Use más réplicas.")
            checks.append(Check("multiple_uncertain", "caution", finding, next_step))
        if emptied:
            finding = Text(
                "In {share} of the draws the pattern asks for more fish of some age than can be taken; their survival "
                "at that age counts as zero.",
                "En el {share} de las muestras el patrón pide más peces de alguna edad que los que pueden capturarse; "
                "su supervivencia a esa edad se cuenta como cero.",
                share=Share(emptied),
            )
            checks.append(Check("pattern_not_feasible", "note", finding))
        return checks
