"""Risk statistics on projected biomass.

`ratio` is biomass over the target, shape (simulations, years), for the years from the first that fishing can
affect through the horizon. `mean`, `any_year` and `worst_year` are ICES's Prob1, Prob2 and Prob3.
"""

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.text import Text
from fishassess.stock.risk import Criterion

CRITERION_WORDS = {
    "horizon": Text("in the horizon year", "en el año horizonte"),
    "any_year": Text("in at least one year up to the horizon", "en al menos un año hasta el horizonte"),
    "worst_year": Text("in the worst year up to the horizon", "en el peor año hasta el horizonte"),
    "mean": Text("averaged over the years up to the horizon", "en promedio de los años hasta el horizonte"),
}


def _failures(ratio: Array, criterion: Criterion) -> Array:
    """What each simulation adds to the risk, shape (simulations,)."""
    below = ratio < 1
    if criterion == "mean":
        return below.mean(axis=1)
    if criterion == "any_year":
        return below.any(axis=1).astype(float)
    return below[:, -1 if criterion == "horizon" else below.sum(axis=0).argmax()].astype(float)


def risk_of(ratio: Array, criterion: Criterion) -> float:
    return float(_failures(ratio, criterion).mean())


def risk_error(ratio: Array, criterion: Criterion, draw: Integers) -> float:
    """The Monte Carlo standard error of the risk. Simulations from the same draw of the fit count as a cluster."""
    return _clustered_error(_failures(ratio, criterion), draw)


def median_error(values: Array, draw: Integers) -> float:
    """The Monte Carlo standard error of a median, from that of the share of values below it (Woodruff 1952)."""
    reach = _clustered_error((values < np.median(values)).astype(float), draw)
    lower, upper = np.quantile(values, [0.5 - reach, 0.5 + reach])
    return float(upper - lower) / 2


def _clustered_error(values: Array, draw: Integers) -> float:
    return float(np.sqrt(np.sum(np.bincount(draw, values - values.mean()) ** 2)) / len(values))


def margin(ratio: Array, criterion: Criterion, max_risk: float) -> float:
    """Non-negative exactly when the risk is at most `max_risk`, and continuous in the level of fishing.

    It is the relative distance to the target of the first simulation that may not fall below it.
    """
    if criterion == "horizon":
        ratio = ratio[:, -1:]
    elif criterion == "any_year":
        ratio = ratio.min(axis=1, keepdims=True)
    elif criterion == "mean":
        ratio = ratio.reshape(-1, 1)
    allowed = int(np.clip(max_risk * len(ratio) + 1e-9, 0, len(ratio) - 1))
    return float(np.partition(ratio, allowed, axis=0)[allowed].min() - 1)
