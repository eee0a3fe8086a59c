"""Solves for the largest level of fishing that keeps the risk within bounds."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from fishassess.advice.criteria import margin, median_error, risk_error, risk_of
from fishassess.advice.outcomes import Future, Recommendation
from fishassess.advice.policies import constant
from fishassess.advice.projection import Projection
from fishassess.common.arrays import Array
from fishassess.numerics.search import last_non_negative
from fishassess.stock.amounts import Amount
from fishassess.stock.risk import Control, Risk

_CURVE_STEPS = 8
_DOUBLINGS = 8
_TOLERANCE = 1e-4
# The step in level over which the slope behind the Monte Carlo error is taken.
_SLOPE_STEP = 0.03


@dataclass(frozen=True)
class Question:
    """A target and a horizon. `window` is the projected years that the criterion looks at."""

    target: Amount
    horizon: int
    limits: Array
    window: slice

    def ratio(self, biomass: Array) -> Array:
        return biomass[:, self.window] / self.limits


def median_landings(paths: dict[str, Array], step: int) -> float | None:
    return float(np.median(paths["landings"][:, step])) if "landings" in paths else None


class LevelSearch:
    """One scan of levels serves every question; each answer is then refined between two scanned levels."""

    def __init__(
        self, projection: Projection, scenario: str, control: Control, settings: Risk, questions: list[Question]
    ) -> None:
        self.projection, self.scenario, self.control, self.settings = projection, scenario, control, settings
        self.questions = questions
        self.catch_step = 0 if projection.interim is None else 1
        # For each level scanned, the margin and the risk of each question.
        self._scan: dict[float, list[tuple[float, float]]] = {}

    def recommendations(self) -> Iterator[Recommendation]:
        self._scan_levels()
        for number, question in enumerate(self.questions):
            yield self._answer(question, {level: self._scan[level][number] for level in sorted(self._scan)})

    def _try(self, level: float) -> Array:
        """Whether each question fails at this level."""
        if level not in self._scan:
            biomass = self._paths(level, None)["biomass"]
            ratios = (question.ratio(biomass) for question in self.questions)
            self._scan[level] = [(self._margin(ratio), risk_of(ratio, self.settings.criterion)) for ratio in ratios]
        return np.array([room < 0 for room, _ in self._scan[level]])

    def _scan_levels(self) -> None:
        highest = self._usual_level()
        for _ in range(_DOUBLINGS):
            if self._try(highest).all():
                break
            highest *= 2
        for _ in range(_DOUBLINGS):
            if self._try(0.0).all() or not self._try(highest / 2).all():
                break
            highest /= 2
        # A little past the last answer, so that each risk curve is seen to cross the allowed risk.
        for step in range(_CURVE_STEPS + 3):
            self._try(highest * step / _CURVE_STEPS)

    def _usual_level(self) -> float:
        if self.control == "F_multiplier":
            return 1.0
        names = ("catch", "MSY") if self.control == "catch" else ("rate", "Fmsy")
        usual = np.nanmax([self.projection.point_reference(name) for name in names] + [0.0])
        # A stock with no catch yet: a tenth of it.
        size = float(self._paths(0.0, int(self.projection.years[0]))["biomass"].mean())
        return float(usual) or (0.1 * size if self.control == "catch" else 0.1)

    def _paths(self, level: float, through: int | None) -> dict[str, Array]:
        return self.projection.run(constant(self.control, level), through, ("biomass", "catch"))

    def _margin(self, ratio: Array, extra_risk: float = 0.0) -> float:
        return margin(ratio, self.settings.criterion, self.settings.max_risk + extra_risk)

    def _margin_at(self, question: Question, level: float) -> float:
        return self._margin(question.ratio(self._paths(level, question.horizon)["biomass"]))

    def _answer(self, question: Question, scan: dict[float, tuple[float, float]]) -> Recommendation:
        levels = list(scan)
        # The first failure counts: advice must not jump over levels that are too risky.
        failing = next((at for at, level in enumerate(levels) if scan[level][0] < 0), None)
        if failing:
            safe, unsafe = ((levels[at], scan[levels[at]][0]) for at in (failing - 1, failing))
            level = last_non_negative(partial(self._margin_at, question), safe, unsafe, _TOLERANCE)
        else:
            level = levels[-1] if failing is None else 0.0
        paths = self.projection.run(constant(self.control, level))
        level_error, cba_error = self._errors(question, level, paths) if failing else (None, None)
        catch = paths["catch"][:, self.catch_step]
        median, is_limited = float(np.median(catch)), failing is not None
        return Recommendation(
            scenario=self.scenario,
            target=question.target,
            limit=self.projection.amount(question.target),
            horizon=question.horizon,
            max_risk=self.settings.max_risk,
            control=self.control,
            outcome="unbounded" if failing is None else "found" if failing else "unreachable",
            level=None if failing is None else level,
            level_error=level_error,
            catch_year=int(self.projection.years[self.catch_step]),
            cba=median if is_limited else None,
            cba_error=cba_error,
            median_catch=median,
            risk=risk_of(question.ratio(paths["biomass"]), self.settings.criterion),
            future=Future.of(paths, self.projection, [question.target]),
            curve={level: risk for level, (_, risk) in scan.items()},
            mean_catch=float(catch.mean()) if is_limited else None,
            landings=median_landings(paths, self.catch_step) if is_limited else None,
            present_risk=float(np.mean(paths["biomass"][:, :1] < question.limits)),
        )

    def _errors(self, question: Question, level: float, paths: dict[str, Array]) -> tuple[float | None, float | None]:
        """Standard errors of the level and the CBA: the error of the risk, carried through the local slopes."""
        ratio, catch = question.ratio(paths["biomass"]), paths["catch"][:, self.catch_step]
        step = _SLOPE_STEP * level
        below = self._paths(level - step, question.horizon)
        rise = self._margin(question.ratio(below["biomass"])) - self._margin(ratio)
        if rise <= 0:
            return None, None
        error = risk_error(ratio, self.settings.criterion, self.projection.draw)
        level_error = (self._margin(ratio, error) - self._margin(ratio, -error)) / 2 * step / rise
        catch_slope = (np.median(catch) - np.median(below["catch"][:, self.catch_step])) / step
        return level_error, float(np.hypot(level_error * catch_slope, median_error(catch, self.projection.draw)))
