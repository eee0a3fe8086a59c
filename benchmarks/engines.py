"""CPU time of the engines, as shares of a plain scipy loop in the same run: python benchmarks/engines.py"""

from measuring import ROOT, Scorecard, cpu_seconds

# isort: split
import numpy as np
from scipy import optimize

import fishassess
from fishassess.analysis.bootstrap import bootstrap, pseudo_observations
from fishassess.common.arrays import Array

REPLICATES = 1000


def refits(fit: fishassess.Fit, method: str) -> None:
    """Drawing the data and working out every reported quantity are included."""
    assert bootstrap(fit.solution, method, REPLICATES, np.random.default_rng(1)).not_converged == 0


def scipy_loop(fit: fishassess.Fit) -> None:
    """The same Schaefer refits, one call to scipy.optimize each, from the point estimate."""
    catch, used = fit.model.case.catch.tolist(), fit.solution.indices[0].used
    start = np.log([fit.estimates["r"].value or 0, fit.estimates["K"].value or 0])

    def residuals(logs: Array, observed: Array) -> Array:
        r, capacity = np.exp(logs).tolist()
        biomass = [capacity]
        for removed in catch:
            biomass.append(max(biomass[-1] * (1 + r * (1 - biomass[-1] / capacity)) - removed, 1.0))
        gaps = observed - np.log(np.add(biomass[:-1], biomass[1:])[used])
        return gaps - gaps.mean()

    for observed in pseudo_observations(fit.solution.indices, "parametric", REPLICATES, np.random.default_rng(1))[0]:
        optimize.least_squares(residuals, start, bounds=np.log([[0.001, 2e4], [2, 7e7]]), args=(observed,))


def yardstick() -> float:
    """CPU seconds of the loop over scipy.optimize, against which times state their limits."""
    schaefer = fishassess.fit(ROOT / "stocks/ling.yaml", "schaefer", replicates=0)
    return cpu_seconds(lambda: scipy_loop(schaefer), 1)


def main() -> None:
    card, whole = Scorecard(), yardstick()
    card.row("Ling schaefer, 1,000 refits as a loop over scipy.optimize", whole, "s")
    schaefer, aspm = (fishassess.fit(ROOT / "stocks/ling.yaml", name, replicates=0) for name in ("schaefer", "aspm"))
    ling, hake = schaefer.stock, fishassess.load_stock(ROOT / "stocks/hake_south.yaml")
    xsa = fishassess.fit(hake, replicates=0)
    for name, work, percent in (
        ("Ling schaefer, 1,000 refits", lambda: refits(schaefer, "parametric"), 2.3),
        ("Ling schaefer, a default fit with 1,000 draws", lambda: fishassess.fit(ling), 10),
        ("Ling aspm, 1,000 refits", lambda: refits(aspm, "parametric"), 30),
        ("Hake xsa, one fit with its checks", lambda: fishassess.fit(hake, replicates=0), 3),
        ("Hake xsa, 1,000 refits", lambda: refits(xsa, "residual"), 30),
        ("Hake, 18 CBAs and 36 options, 1,000 simulations", lambda: fishassess.risk(xsa), 50),
    ):
        card.time(name, cpu_seconds(work), whole, percent)
    card.finish()


if __name__ == "__main__":
    main()
