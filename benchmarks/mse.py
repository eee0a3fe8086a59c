"""Cost and accuracy of refits in a closed loop: python benchmarks/mse.py"""

from measuring import ROOT, Scorecard, cpu_seconds, whole_process

# isort: split
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from engines import yardstick

import fishassess
from fishassess.advice.closed_loop.contenders import contenders_of
from fishassess.advice.closed_loop.loop import run_loop
from fishassess.advice.closed_loop.study import operating_settings, study_of
from fishassess.common.arrays import Array

RULE = {"f": "0.9Fmsy", "trigger": "0.4B0", "limit": "0.1B0", "max_change": 0.2}
YEARS, R_BOUNDS, K_BOUNDS = 30, (0.05, 1.0), (2e4, 1e6)
# A refit has missed if another search finds a negative log-likelihood lower by more than this.
MISS = 0.01


def schaefer_stock(simulations: int, seed: int = 1) -> fishassess.Stock:
    """An invented stock, fished down, rested and fished again. Its 20 refits are those of 2023 to 2042."""
    rates = np.interp(np.arange(YEARS), [0, 9, 15, 20, 26, 29], [0.03, 0.26, 0.28, 0.15, 0.26, 0.2])
    biomass = [1e5]
    for rate in rates[:-1]:
        biomass.append(biomass[-1] * (1 + 0.4 * (1 - biomass[-1] / 1e5) - rate))
    index = 1e-3 * np.array(biomass) * np.random.default_rng(seed).lognormal(0, 0.2, YEARS)
    years = range(1991, 1991 + YEARS)
    truth = {"r": 0.4, "K": 1e5, "q": 1e-3, "sigma": 0.2}
    bounds = {name: {"min": low, "max": high} for name, (low, high) in (("r", R_BOUNDS), ("K", K_BOUNDS))}
    return fishassess.stock_from(
        {
            "name": "Invented",
            "provenance": "illustrative",
            "catch": dict(zip(years, (rates * biomass).tolist(), strict=True)),
            "indices": {"survey": {"values": dict(zip(years, index.tolist(), strict=True))}},
            "models": {
                "truth": {"engine": "production", "parameters": truth},
                "assessment": {"engine": "production", "parameters": bounds},
            },
            "mse": {
                "target": "0.3B0",
                "horizon": 2042,
                "data_lag": 2,
                "simulations": simulations,
                "process_sd": 0.1,
                "implementation": {"sd": 0.1, "max_rate": 0.7},
                "procedures": {"refit": {"assess": "assessment", "rule": RULE}},
            },
        }
    )


def hake_stock() -> fishassess.Stock:
    block = {
        "target": "400kt",
        "horizon": 2029,
        "data_lag": 2,
        "simulations": 500,
        "observation": {"catch_at_age": {"sd": 0.2}},
        "procedures": {"refit": {"assess": "xsa", "rule": {"f": "0.8Fmsy", "trigger": "500kt", "limit": "200kt"}}},
    }
    return fishassess.stock_from(fishassess.load_stock(ROOT / "stocks/hake_south.yaml").document() | {"mse": block})


@dataclass
class Recorder:
    """Stands in for an assessor, and keeps the data and the answer of each refit."""

    assessor: Any
    seen: list[tuple[Any, Any]] = field(default_factory=list)
    catch_ages = None

    def reassess(self, records: Any, previous: Any, steps: int) -> Any:
        found = self.assessor.reassess(records, previous, steps)
        self.seen.append((records, found.refits.draws))
        return found


def negative_log_likelihood(r: Array, capacity: Array, catch: Array, logs: Array) -> Array:
    """Written apart from the engine. `catch` and `logs` are (years, sets), and the parameters (..., sets)."""
    biomass, total, squares = capacity, 0.0, 0.0
    with np.errstate(all="ignore"):
        for removed, observed in zip(catch, logs, strict=True):
            gap = observed - np.log(biomass / capacity)
            total, squares = total + gap, squares + gap * gap
            biomass = biomass + r * biomass * (1 - biomass / capacity) - removed
            biomass = np.where(biomass > 0, biomass, np.nan)
        value = len(logs) / 2 * np.log(squares - total**2 / len(logs)) + 0 * biomass
    return np.nan_to_num(value, nan=np.inf)


def global_minimum(catch: Array, logs: Array) -> Array:
    """For each of many r, the best K by a scan above the least that survives and then golden section; then closer."""
    low, high = (np.full(catch.shape[1], np.log(bound)) for bound in R_BOUNDS)
    best = np.full(catch.shape[1], np.inf)
    for count in (14, 7, 7):
        log_r = np.linspace(low, high, count)
        r, (least, most) = np.exp(log_r), (np.full(log_r.shape, np.log(bound)) for bound in K_BOUNDS)
        for _ in range(26):
            middle = (least + most) / 2
            survives = np.isfinite(negative_log_likelihood(r, np.exp(middle), catch, logs))
            least, most = np.where(survives, least, middle), np.where(survives, middle, most)

        def at(reach: Array, r: Array = r, edge: Array = most) -> Array:
            return negative_log_likelihood(r, np.minimum(np.exp(edge + np.exp(reach)), K_BOUNDS[1]), catch, logs)

        scan = np.linspace(-15, 1.5, 12)
        centre = scan[np.argmin([at(np.full(r.shape, reach)) for reach in scan], axis=0)]
        left, right = centre - 1.5, centre + 1.5
        for _ in range(14):
            inner = left + 0.382 * (right - left), left + 0.618 * (right - left)
            lower_first = at(inner[0]) < at(inner[1])
            left, right = np.where(lower_first, left, inner[0]), np.where(lower_first, inner[1], right)
        values = at((left + right) / 2)
        best, step = np.minimum(best, values.min(axis=0)), (high - low) / (count - 1)
        around = np.take_along_axis(log_r, values.argmin(axis=0)[None], axis=0)[0]
        low, high = (np.clip(around + side * step, *np.log(R_BOUNDS)) for side in (-1, 1))
    return best


def excess_of_refits(stock: fishassess.Stock, every: int) -> Array:
    """How far above the other search each refit ended, for one in `every` simulations of every year."""
    assert stock.mse is not None
    study = study_of(stock.mse, operating_settings(stock, stock.mse), {"truth": fishassess.fit(stock, "truth")})
    strategy: Any = contenders_of(study, stock.mse.procedures)[0].strategy
    recorder, real = Recorder(strategy.assessor), study.main.fit.solution.indices[0].observed
    for world in study.main.worlds():
        run_loop(world, replace(strategy, assessor=recorder), study.timetable)
    excess = []
    for number, (records, draws) in enumerate(each for each in recorder.seen if len(each[0].years)):
        some = slice(number % every, None, every)
        catch, index = (
            np.vstack([np.tile(past[:, None], len(new[some])), new[some].T])
            for past, new in ((study.main.model.case.catch, records.catch), (real, *records.indices.values()))
        )
        found = negative_log_likelihood(draws.estimates["r"][some], draws.estimates["K"][some], catch, np.log(index))
        excess.append(found - global_minimum(catch, np.log(index)))
    return np.concatenate(excess)


def peak_megabytes(stock: fishassess.Stock) -> float:
    with tempfile.TemporaryDirectory() as folder:
        fishassess.save_stock(stock, path := Path(folder) / "stock.yaml")
        return whole_process("mse", path, "--workers", 1, repeats=1)[1]


def main() -> None:
    card, scipy_loop = Scorecard(), yardstick()
    card.row("Loop over scipy.optimize, 1,000 refits", scipy_loop, "s")
    for name, stock, limit in (("Production, 1,000", schaefer_stock(1000), 1), ("Hake XSA, 500", hake_stock(), 3)):
        # The whole evaluation is timed: its yardstick procedures, the CBA and all statistics too.
        fit = fishassess.fit(stock)
        seconds = cpu_seconds(lambda fit=fit: fishassess.mse(fit), 1)
        card.row(f"{name} simulations × 20 yearly refits", seconds, "s")
        card.row("  over the scipy loop", seconds / scipy_loop, "times", limit)
        card.row("  peak memory of the command", peak_megabytes(stock), "MB", 1000)
    excess = excess_of_refits(schaefer_stock(1000), 2)
    card.row(f"Production refits off the global optimum, of {len(excess):,}", 100 * np.mean(excess > MISS), "%", 0.1)
    card.finish()


if __name__ == "__main__":
    main()
