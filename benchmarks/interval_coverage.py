"""How often the 90% interval for depletion holds the truth: python benchmarks/interval_coverage.py"""

from measuring import Scorecard

# isort: split
import numpy as np

import fishassess

STOCKS = 500


def truth(years: int) -> fishassess.Stock:
    """An illustrative Schaefer stock, fished past Fmsy and then rebuilt."""
    biomass, catch = 1e5, {}
    for year, rate in enumerate(
        np.interp(np.linspace(0, 1, years), [0, 0.45, 0.65, 1], [0.02, 0.38, 0.06, 0.08]).tolist(), 1980
    ):
        catch[year] = rate * biomass
        biomass += 0.4 * biomass * (1 - biomass / 1e5) - catch[year]
    model = {"engine": "production", "parameters": {"r": 0.4, "K": 1e5}}
    return fishassess.stock_from({"name": "Truth", "catch": catch, "models": {"model": model}})


def coverage(years: int, **settings: object) -> float:
    known, covered = truth(years), 0
    for seed in range(STOCKS):
        drawn = fishassess.simulate(known, seed=seed, sigma=0.1)
        values = drawn.document()["indices"]["simulated"]["values"]
        free = drawn.document() | {
            "indices": {"cpue": {"values": values}},
            "models": {"model": {"engine": "production"}},
        }
        fit = fishassess.fit(
            fishassess.stock_from(free), replicates=300, seed=seed, config=fishassess.Profile.read(settings)
        )
        depletion = fit.estimates["depletion"]
        covered += (depletion.lower or 0) <= drawn.truth["depletion"] <= (depletion.upper or 0)
    return 100 * covered / STOCKS


def main() -> None:
    card = Scorecard()
    card.row("40 years, parametric", coverage(40), "%")
    card.row("40 years, residual", coverage(40, bootstrap="residual"), "%")
    card.row("15 years, parametric", coverage(15), "%")
    card.row("15 years, parametric, inflate_residuals", coverage(15, inflate_residuals=True), "%")


if __name__ == "__main__":
    main()
