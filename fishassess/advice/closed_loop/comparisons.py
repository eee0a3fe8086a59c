"""Performance year by year, and the differences between two procedures."""

from fishassess.advice.closed_loop.evaluation import Trial
from fishassess.advice.closed_loop.performance import Performance
from fishassess.advice.closed_loop.sampling import Statistic
from fishassess.common.arrays import Array

_COMPARED = ("risk", "p_green", "mean_catch", "aav")
_SPREAD = {"biomass": "biomass", "rate": "F", "catch": "catch", "quota": "quota", "perceived": "perceived_over_true"}


def paired_differences(trial: Trial, other: Trial) -> dict[str, Statistic]:
    """`trial` less `other` on the reference set. Both met the same futures, so most of their error cancels."""
    own, theirs = trial.pooled.by_simulation, other.pooled.by_simulation
    return {name: trial.pooled.simulations.mean(own[name] - theirs[name]) for name in _COMPARED}


def by_year(performance: Performance) -> dict[str, Array]:
    """Shares, quantiles and counts of refits, each of shape (years,)."""
    paths, mean = performance.paths, performance.yearly_mean
    risks = performance.yearly_risk
    found = {"risk": risks[:, 0], "risk_se": risks[:, 1]}
    found |= {f"p_{colour}": mean(values) for colour, values in performance.kobe.items()}
    found |= {"p_closed": mean(paths["quota"] == 0), "p_capped": mean(paths["capped"]), "catch": mean(paths["catch"])}
    for measure, name in _SPREAD.items():
        if measure in paths.measures:
            quantiles = performance.yearly_quantiles(paths[measure])
            found |= {f"{name}_{level}": quantiles[level] for level in ("p05", "median", "p95")}
    return found | (performance.refit_counts or {})
