"""How XSA's bootstrap grows with ten times the years, ages or indices: python benchmarks/xsa_growth.py"""

from functools import partial

from measuring import Scorecard, cpu_seconds

# isort: split
import numpy as np

import fishassess

REPLICATES = 200
# Ten times the work, and room for arrays that no longer fit in the processor's cache.
LIMIT = 20


def simulated(years: int = 30, ages: int = 8, indices: int = 1) -> dict[str, object]:
    """More ages make a longer life, with M and F in proportion."""
    generator, age = np.random.default_rng(1), np.arange(1, ages + 1) / ages
    mortality, fishing = 2 / ages, 3 / ages / (1 + np.exp(-20 * (age - 0.25)))
    total = mortality + fishing
    rows = [1e5 * np.exp(total - np.cumsum(total))]
    for _ in range(years - 1):
        alive = rows[-1] * np.exp(-total)
        rows.append(np.array([1e5 * generator.lognormal(0, 0.5), *alive[:-2], alive[-2:].sum()]))
    numbers = np.array(rows)

    def table(values: np.ndarray) -> dict[str, object]:
        return {"ages": [1, values.shape[1]], "values": dict(enumerate(values.tolist(), 1701))}

    surveys = 0.01 * numbers[:, :-1] * generator.lognormal(0, 0.3, (indices, years, ages - 1))
    return {
        "name": "Growth",
        "provenance": "illustrative",
        "catch_at_age": table(numbers * fishing / total * -np.expm1(-total)),
        "biology": {"natural_mortality": mortality, "weight": (3 * age**2).tolist(), "maturity": age.tolist()},
        "indices": {f"survey {number}": {"at_age": table(values)} for number, values in enumerate(surveys)},
        "models": {
            kind: {"engine": "xsa", "q_plateau_age": ages // 2, "f_shrink_ages": 2, "taper_range": years}
            | {"uncertainty": kind}
            for kind in ("full", "narrow")
        },
    }


def iterations(fit: fishassess.Fit) -> int:
    return fit.solution.details["xsa"]["iterations"]


def main() -> None:
    card = Scorecard()
    stocks = {"": fishassess.stock_from(simulated())}
    for name, size in (("years", 300), ("ages", 80), ("indices", 10)):
        stocks[name] = fishassess.stock_from(simulated(**{name: size}))
    for kind in ("full", "narrow"):
        fits = {name: partial(fishassess.fit, stock, kind, replicates=REPLICATES) for name, stock in stocks.items()}
        seconds = {name: cpu_seconds(fit, 1 if name else 3) for name, fit in fits.items()}
        if kind == "narrow":
            # It must take the very steps of other programs, and their number grows with the ages.
            seconds = {name: seconds[name] / iterations(fit(replicates=0)) for name, fit in fits.items()}
        label = "XSA bootstrap" if kind == "full" else "XSA narrow bootstrap, an iteration"
        for name in list(stocks)[1:]:
            card.row(f"{label}, ten times the {name}", seconds[name] / seconds[""], "times", LIMIT)
    card.finish()


if __name__ == "__main__":
    main()
