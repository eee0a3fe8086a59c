"""CPU time of the engines within one process: python benchmarks/engines.py"""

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
    """CPU seconds of the loop over scipy.optimize, against which other rows state their limits."""
    schaefer = fishassess.fit(ROOT / "stocks/ling.yaml", "schaefer", replicates=0)
    return cpu_seconds(lambda: scipy_loop(schaefer), 1)


def main() -> None:
    card = Scorecard()
    schaefer, aspm = (fishassess.fit(ROOT / "stocks/ling.yaml", name, replicates=0) for name in ("schaefer", "aspm"))
    card.row("Ling schaefer, 1,000 refits", cpu_seconds(lambda: refits(schaefer, "parametric")), "s", 0.13)
    card.row("  as a loop over scipy.optimize", cpu_seconds(lambda: scipy_loop(schaefer), 1), "s")
    card.row("Ling aspm, 1,000 refits", cpu_seconds(lambda: refits(aspm, "parametric")), "s", 1.2)
    hake = fishassess.load_stock(ROOT / "stocks/hake_south.yaml")
    xsa = fishassess.fit(hake, replicates=0)
    card.row("Hake xsa, one fit", cpu_seconds(lambda: fishassess.fit(hake, replicates=0)), "s", 0.05)
    card.row("Hake xsa, 1,000 refits", cpu_seconds(lambda: refits(xsa, "residual")), "s", 4)
    card.row("Hake, 18 CBAs and 36 options, 1,000 simulations", cpu_seconds(lambda: fishassess.risk(xsa)), "s", 1)
    card.finish()


if __name__ == "__main__":
    main()
