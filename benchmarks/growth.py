"""How the CPU time of a fit grows with ten times the years, ages or indices: python benchmarks/growth.py [case ...]

The stocks are simulated. Each figure is a ratio of two times from this run.
"""

from measuring import Scorecard

# isort: split
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import fishassess

Document = dict[str, Any]
_REPLICATES = 200
# Ten times the job, with room for timing noise.
_LIMIT = 15


def _by_year(values: np.ndarray) -> dict[int, Any]:
    return {1800 + row: each.tolist() for row, each in enumerate(values)}


def _noisy(values: np.ndarray, seed: int) -> dict[int, Any]:
    return _by_year(values * np.random.default_rng(seed).lognormal(0, 0.2, values.shape))


def _fished(years: int, ages: int) -> tuple[Document, np.ndarray, np.ndarray, np.ndarray]:
    """The biology, numbers, catch at age and weights of a stock whose rates scale with its life span."""
    span = np.arange(1, ages + 1) / ages
    mortality, weight, selected = 3 / ages, span**2, 1 / (1 + np.exp(-12 * (span - 0.3)))
    numbers, caught = [1e4 * np.exp(-mortality * np.arange(ages))], []
    numbers[0][-1] /= 1 - np.exp(-mortality)
    for row, recruits in enumerate(1e4 * np.random.default_rng(1).lognormal(-0.045, 0.3, years)):
        total = mortality + min(0.1 + 2 * row / years, 1) * max(mortality, 3 / years) * selected
        caught.append(numbers[-1] * (1 - mortality / total) * (1 - np.exp(-total)))
        alive = numbers[-1] * np.exp(-total)
        numbers.append(np.concatenate([[recruits], alive[:-2], [alive[-2:].sum()]]))
    biology = {"ages": [1, ages], "natural_mortality": mortality, "weight": weight.tolist()}
    biology |= {"maturity": selected.tolist(), "selectivity": selected.tolist()}
    return biology, np.array(numbers[:-1]), np.array(caught), weight


def aspm(years: int = 15, ages: int = 8, indices: int = 1, **model: Any) -> Document:
    biology, numbers, caught, weight = _fished(years, ages)
    index = {"measures": "total", "cv": 0.2}
    return {
        "catch": _by_year(caught @ weight),
        "biology": biology,
        "indices": {f"survey{each}": index | {"values": _noisy(numbers @ weight, each)} for each in range(indices)},
        "models": {"model": {"engine": "aspm", "parameters": {"h": 0.9}, **model}},
    }


def production(years: int = 20, indices: int = 1, **model: Any) -> Document:
    """A Schaefer stock that is fished down and eased off every 20 years."""
    biomass, rates = [1e5], 0.2 - 0.17 * np.cos(2 * np.pi * np.arange(years) / 20)
    for rate in rates[:-1]:
        biomass.append(biomass[-1] * (1 + 0.4 * (1 - biomass[-1] / 1e5) - rate))
    return {
        "catch": _by_year(rates * biomass),
        "indices": {f"survey{each}": {"values": _noisy(np.array(biomass), each)} for each in range(indices)},
        "models": {"model": {"engine": "production", **model}},
    }


def sam(years: int = 20, ages: int = 5, indices: int = 1) -> Document:
    biology, numbers, caught, _ = _fished(years, ages)
    surveys = {
        f"survey{each}": {"at_age": {"ages": [1, ages], "values": _noisy(numbers, each)}} for each in range(indices)
    }
    return {
        "catch_at_age": {"ages": [1, ages], "values": _noisy(caught, indices)},
        "biology": biology,
        "indices": surveys,
        "models": {"model": {"engine": "sam", "fbar_ages": [2, ages - 1], "q_plateau_age": 2}},
    }


def mssim(years: int = 6, ages: int = 4, indices: int = 1) -> Document:
    """Wide criteria, since otherwise the share of prior draws that meet them sets the time."""
    biology, numbers, caught, weight = _fished(years, ages)
    deaths = 1 - np.exp(-biology.pop("natural_mortality"))
    anchor = {"year": 1801, "biomass": float(numbers[1] @ weight), "biomass_tolerance": 0.9}
    model = {"engine": "mssim", "anchors": anchor, "biomass_range": [0.001, 1000], "particles": 400}
    model["priors"] = {"natural_deaths": [deaths / 2, deaths * 1.2], "survival": [0.1, 1]}
    surveys = {f"survey{each}": {"values": _noisy(numbers @ weight, each)} for each in range(indices)}
    catch = {"ages": [1, ages], "values": _by_year(caught)}
    return {"catch_at_age": catch, "biology": biology, "indices": surveys, "models": {"model": model}}


def leslie(years: int = 15, ages: int = 8, indices: int = 1, **model: Any) -> Document:
    rates = {"survival": [0.8] * ages, "pregnancy": [0] + [0.5] * (ages - 1)}
    counts = {
        f"count{each}": {"q": 1, "cv": 0.2, "values": _noisy(np.full(years, 1e4), each)} for each in range(indices)
    }
    return {"indices": counts, "models": {"model": {"engine": "leslie", **rates, **model}}}


CASES: dict[str, tuple[Callable[..., Document], int, int]] = {
    "production": (production, 20, 0),
    "bayes": (partial(production, method="bayes", resilience="medium"), 20, 0),
    "sam": (sam, 20, 5),
    "aspm": (aspm, 15, 8),
    "aspm_deviations": (partial(aspm, deviations={"sigma": 0.4}), 15, 8),
    "mssim": (mssim, 6, 4),
    "leslie": (leslie, 15, 8),
    "leslie_deviations": (partial(leslie, deviations={"survival": {"sigma": 0.3}}), 15, 8),
}


def seconds(document: Document) -> float:
    stock = fishassess.stock_from({"name": "Simulated", "provenance": "illustrative"} | document)
    began = time.process_time()
    fishassess.fit(stock, replicates=_REPLICATES)
    return time.process_time() - began


def main() -> None:
    card = Scorecard()
    for name in sys.argv[1:] or CASES:
        make, years, ages = CASES[name]
        base = min(seconds(make()), seconds(make()))
        card.row(f"{name}: {years} years, {ages} ages, 1 index", base, "CPU s")
        for key, size in {"years": years, "ages": ages, "indices": 1}.items():
            # With a deviation each year, there are ten times the unknowns too, and each needs a run of all years.
            limit = _LIMIT * (10 if key == "years" and name.endswith("deviations") else 1)
            if size:
                card.row(f"{name}: ten times the {key}", seconds(make(**{key: 10 * size})) / base, "times", limit)
    card.finish()


if __name__ == "__main__":
    main()
