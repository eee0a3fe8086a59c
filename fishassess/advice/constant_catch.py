"""The constant catch that has the same risk as the CBA of a constant F."""

import math
from dataclasses import replace

import numpy as np

from fishassess.advice.cba import Question, median_landings
from fishassess.advice.criteria import margin
from fishassess.advice.outcomes import Recommendation
from fishassess.advice.policies import constant
from fishassess.advice.projection import Projection
from fishassess.stock.risk import Risk

# Far inside the Monte Carlo error, which is seldom under 1%.
_TOLERANCE = 2e-3
_FIRST_STEP = 0.06
_SECANT_ATTEMPTS, _ATTEMPTS = 8, 80
# A catch this many times that of the constant F, if still safe, is limited by nothing.
_BOUNDLESS = 3000


def next_level(margins: dict[float, float], guess: float, interpolate: bool = True) -> tuple[float, bool]:
    """The level to try next, or else the answer, and which of the two it is.

    `margins` are those known so far, by level; zero is taken as safe. The answer is always a level known to be safe.
    """
    unsafe = min((level for level, room in margins.items() if room < 0), default=math.inf)
    safe = max((level for level in margins if level < unsafe), default=0.0)
    if safe >= (1 - _TOLERANCE) * unsafe:
        return safe, True
    if len(margins) < 2:
        return (guess if not margins else safe * (1 + _FIRST_STEP) or unsafe * (1 - _FIRST_STEP)), False
    (first, at_first), (second, at_second) = sorted(margins.items(), key=lambda pair: abs(pair[1]))[:2]
    root = first - at_first * (second - first) / (at_second - at_first) if at_second != at_first else math.nan
    # Aiming a little short lands on the safe side; one step of the tolerance from there closes the bracket.
    aim = max(root * (1 - _TOLERANCE / 8), safe * (1 + _TOLERANCE))
    if interpolate and root >= safe and aim < min(unsafe, 2 * safe or math.inf):
        return aim, False
    return min((safe + unsafe) / 2, 2 * safe or math.inf), False


class _Search:
    """Solving for a catch is slow in an age model, so every run serves all the questions that it reaches."""

    def __init__(self, projection: Projection, settings: Risk, questions: list[Question]) -> None:
        self.projection, self.settings, self.questions = projection, settings, questions
        self._margins: list[dict[float, float]] = [{} for _ in questions]

    def level(self, number: int, guess: float) -> float | None:
        for attempt in range(_ATTEMPTS):
            level, is_answer = next_level(self._margins[number], guess, attempt < _SECANT_ATTEMPTS)
            if is_answer:
                return level
            if level > _BOUNDLESS * guess:
                return None
            self._run(level, self.questions[number].horizon)
        # Halved this often, and still too risky.
        return 0.0

    def _run(self, level: float, horizon: int) -> None:
        biomass = self.projection.run(constant("catch", level), horizon, ("biomass",))["biomass"]
        for question, known in zip(self.questions, self._margins, strict=True):
            if question.horizon <= horizon:
                known[level] = margin(question.ratio(biomass), self.settings.criterion, self.settings.max_risk)


def _guess(answer: Recommendation) -> float:
    """What a simulation that ends on the target catches under the constant F: it is the one that sets the limit."""
    future = answer.future
    catches = [future.median_catch[year] for year in range(answer.catch_year, answer.horizon)]
    median_biomass = future.biomass_quantiles[2, list(future.biomass).index(answer.horizon)]
    return float(np.mean(catches) * answer.limit / np.clip(median_biomass, answer.limit, 3 * answer.limit))


def with_constant_catch(
    answers: list[Recommendation], questions: list[Question], projection: Projection, settings: Risk
) -> list[Recommendation]:
    """`answers` are those to `questions`, in turn, under a constant F or F multiplier."""
    search, completed = _Search(projection, settings, questions), list(answers)
    for number, answer in sorted(enumerate(answers), key=lambda pair: -pair[1].horizon):
        level = answer.cba
        if answer.cba:
            level = search.level(number, _guess(answer))
        if level is not None:
            paths = projection.run(constant("catch", level), answer.catch_year, ("biomass", "catch", "landings"))
            completed[number] = replace(
                answer,
                constant_catch_cba=float(np.median(paths["catch"][:, -1])),
                constant_catch_landings=median_landings(paths, -1),
            )
    return completed
