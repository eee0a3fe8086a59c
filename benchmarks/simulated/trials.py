"""Assesses a simulated stock through the public API, and applies the advice to the truth."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

import fishassess

from .ages import STEEPNESS, AgeStock
from .biomass import BiomassStock
from .truth import MAX_RISK, TARGET, TrueStock

BIOMASS_TRUTHS: dict[str, Callable[..., TrueStock]] = {
    "clean": BiomassStock,
    "process": partial(BiomassStock, process_sd=0.1),
    "ar": partial(BiomassStock, autocorrelation=0.6),
    "fox": partial(BiomassStock, fox=True, process_sd=0.1),
    "process_0.05": partial(BiomassStock, process_sd=0.05),
    "process_0.15": partial(BiomassStock, process_sd=0.15),
}
AGE_TRUTHS: dict[str, Callable[..., TrueStock]] = {
    "flat": AgeStock,
    "rising": partial(AgeStock, rising=True),
    "recruitment_0.3": partial(AgeStock, recruitment_sd=0.3),
    "recruitment_0.7": partial(AgeStock, recruitment_sd=0.7),
    "noisy_catch": partial(AgeStock, catch_sd=0.2),
}
# For confirming a method, never for choosing one.
HELD_OUT = frozenset({"fox", "process_0.05", "process_0.15", "recruitment_0.3", "recruitment_0.7", "noisy_catch"})


@dataclass(frozen=True)
class Assessor:
    """A model as a user would state it, the truths it can be tried on, and the usual number of stocks."""

    settings: dict[str, Any]
    truths: dict[str, Callable[..., TrueStock]]
    stocks: int


ASSESSORS = {
    "production": Assessor({"engine": "production"}, BIOMASS_TRUTHS, 200),
    "bayes": Assessor({"engine": "production", "method": "bayes"}, BIOMASS_TRUTHS, 60),
    "aspm": Assessor({"engine": "aspm", "parameters": {"h": STEEPNESS}}, AGE_TRUTHS, 100),
    "xsa": Assessor(
        {"engine": "xsa", "fbar_ages": [6, 9], "q_plateau_age": 6, "recruitment": "beverton_holt"}, AGE_TRUTHS, 100
    ),
    # Exact catches would put its estimate of their error on a bound.
    "sam": Assessor(
        {"engine": "sam", "fbar_ages": [6, 9]},
        {name: partial(truth, catch_sd=0.1) for name, truth in AGE_TRUTHS.items() if name != "noisy_catch"},
        100,
    ),
}


@dataclass(frozen=True)
class Trial:
    """One stock. `verdict` is that of the advice, or "failed"; advice that sets no CBA has a risk of 1."""

    engine: str
    truth: str
    seed: int
    verdict: str
    risk: float = math.nan
    covered: float = math.nan
    depletion_covered: float = math.nan
    yield_share: float = math.nan
    cba: float | None = None
    level: float | None = None
    best_cba: float = math.nan
    true_value: float = math.nan
    value: float | None = None
    lower: float | None = None
    upper: float | None = None
    cpu_seconds: float = math.nan
    checks: list[str] = field(default_factory=list)


def stock_of(engine: str, truth: str, seed: int, **settings: Any) -> tuple[TrueStock, fishassess.Stock]:
    """The truth, and the stock file made from it. A setting of None is left out."""
    assessor = ASSESSORS[engine]
    true = assessor.truths[truth](seed)
    model = {key: value for key, value in (assessor.settings | settings).items() if value is not None}
    labels = {"name": f"{truth} {seed}", "provenance": "illustrative"}
    rest = {"models": {engine: model}, "risk": {"target": f"{TARGET}B0", "max_risk": MAX_RISK}}
    return true, fishassess.stock_from(labels | true.document(model["engine"]) | rest)


def _holds(estimate: fishassess.Estimate | None, truth: float) -> float:
    if estimate is None or estimate.lower is None:
        return 0.0
    return float(estimate.lower <= truth <= (math.inf if estimate.upper is None else estimate.upper))


def trial(engine: str, truth: str, seed: int, replicates: int = 200, simulations: int = 400, **settings: Any) -> Trial:
    """`settings` are added to the model's, as in `trial("production", "ar", 3, uncertainty="narrow")`."""
    true, stock = stock_of(engine, truth, seed, **settings)
    began = time.process_time()
    try:
        fit = fishassess.fit(stock, replicates=replicates, seed=seed)
        # One option, since the table of options plays no part here.
        advice = fishassess.risk(fit, catch=0, simulations=simulations)
    except fishassess.FishassessError as error:
        return Trial(engine, truth, seed, "failed", checks=[str(error)])
    spent = time.process_time() - began
    answer, estimate = advice.advice[0], fit.estimates[true.estimate]
    best = true.best_catch(answer.control)
    return Trial(
        engine,
        truth,
        seed,
        advice.verdict,
        risk=1.0 if answer.level is None else true.outcome(answer.control, answer.level)[0],
        covered=_holds(estimate, true.value),
        depletion_covered=_holds(fit.estimates.get("depletion"), true.depletion),
        yield_share=answer.cba / best if best and answer.cba is not None else math.nan,
        cba=answer.cba,
        level=answer.level,
        best_cba=best,
        true_value=true.value,
        value=estimate.value,
        lower=estimate.lower,
        upper=estimate.upper,
        cpu_seconds=spent,
        checks=[f"{check.code}:{check.severity}" for check in advice.checks],
    )


def advised(trials: Sequence[Trial]) -> list[Trial]:
    """Those whose advice may be used."""
    return [each for each in trials if each.verdict in ("ok", "caution")]


def mean_of(trials: Sequence[Trial], measure: str) -> tuple[float, float]:
    """The mean over stocks, and its standard error."""
    values = np.array([getattr(each, measure) for each in trials])
    return float(values.mean()), float(values.std(ddof=1) / math.sqrt(len(values))) if len(values) > 1 else math.nan


def median_yield(trials: Sequence[Trial]) -> tuple[float, float]:
    """The median of CBA over the best CBA, and its standard error from the order statistics around it."""
    values = np.array([each.yield_share for each in trials if math.isfinite(each.yield_share)])
    if not len(values):
        return math.nan, math.nan
    reach = 0.5 / math.sqrt(len(values))
    low, middle, high = np.quantile(values, [0.5 - reach, 0.5, 0.5 + reach])
    return float(middle), float(high - low) / 2
