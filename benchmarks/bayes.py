"""The Bayesian production model against JAGS and JABBA: speed, and agreement of the posteriors.

    OMP_NUM_THREADS=1 python benchmarks/bayes.py [speed] [agreement] [samplers] [calibration]

It reads the peers' cases from ../shared/reference, which is not distributed with the project.
"""

import csv
import json
import math
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import fishassess
from fishassess.common.arrays import Array, Values
from fishassess.common.streams import stream
from fishassess.engines.production.bayes.density import StateSpaceDensity
from fishassess.engines.production.bayes.model import BayesianProductionModel
from fishassess.engines.results import Draws
from fishassess.numerics.chain_diagnostics import mixing_of
from fishassess.numerics.hamiltonian import HamiltonianChains
from fishassess.stock.case import Case

ROOT = Path(__file__).absolute().parent.parent
CASES = ROOT.parent / "shared" / "reference" / "peers" / "cases"
ALBACORE, SWORDFISH = "bayes_meyer_millar_albacore", "bayes_jabba_swordfish"
# Effective samples in the CPU time of the loop over scipy.optimize.
REQUIRED_SAMPLES = 900
POINTS = {"q025": 0.025, "median": 0.5, "q975": 0.975}
Document = dict[str, Any]


def _lognormal(median: float, sd: float) -> Document:
    return {"prior": {"distribution": "lognormal", "median": median, "sd": sd}}


def _inverse_gamma(shape: float, rate: float) -> Document:
    return {"prior": {"distribution": "inverse_gamma", "shape": shape, "rate": rate}}


def _columns(path: Path) -> dict[str, dict[int, float]]:
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {name: {int(row["year"]): float(row[name]) for row in rows if row[name]} for name in list(rows[0])[1:]}


def albacore(folder: Path) -> Document:
    """The model and priors of Meyer & Millar (1999)."""
    data = _columns(folder / "data.csv")
    parameters = {
        "K": _lognormal(math.exp(5.042905), 3.7603664**-0.5) | {"min": 10, "max": 1000},
        "r": _lognormal(math.exp(-1.38), 3.845**-0.5) | {"min": 0.01, "max": 1.2},
        "q": _inverse_gamma(0.001, 0.001) | {"min": 0.01, "max": 2},
        "process_sd": _inverse_gamma(3.785518, 0.010223),
        "sigma": _inverse_gamma(1.708603, 0.008613854),
    }
    model = {"engine": "production", "method": "bayes", "uncertainty": "narrow", "parameters": parameters}
    return {"name": "Albacore", "catch": data["catch"], "indices": {"cpue": data["cpue"]}, "models": {"bayes": model}}


def swordfish(folder: Path, **changes: object) -> Document:
    """JABBA's own example. Its fixed error of 0.2 goes into the CVs."""
    errors = _columns(folder / "index_se.csv")
    indices = {
        name: {"values": values, "cv": {year: math.expm1(se**2 + 0.2**2) ** 0.5 for year, se in errors[name].items()}}
        for name, values in _columns(folder / "index.csv").items()
    }
    parameters = {
        "K": _lognormal(250_000, math.log(2) ** 0.5),
        "r": _lognormal(0.42, 0.37),
        "p": 0.188,
        "initial_depletion": _lognormal(1, math.log(1.0625) ** 0.5),
        "q": {"prior": {"distribution": "uniform", "min": 0, "max": 1}},
        "process_sd": _inverse_gamma(4, 0.01),
        "sigma": _inverse_gamma(0.001, 0.001),
    }
    model = {
        "engine": "production",
        "method": "bayes",
        "uncertainty": "narrow",
        "form": "pella_tomlinson",
        "parameters": parameters,
    }
    model |= {"index_error": "added", "early_process_sd": 0.01, **changes}
    catch = _columns(folder / "catch.csv")["catch"]
    return {"name": "Swordfish", "catch": catch, "indices": indices, "models": {"bayes": model}}


def in_peer_terms(draws: Draws) -> dict[str, Array]:
    """The peers' "last" is 1 January of the last catch year, and their `P_next` has no process error."""
    own, last = draws.estimates, draws.series["biomass"].values[:, -2]
    renamed = {name.replace("sigma_", "tau_"): values for name, values in own.items()}
    depletion, removed = last / own["K"], draws.series["catch"].values[:, -1] / own["K"]
    return renamed | {
        **({"q": own["q_cpue"], "tau": own["sigma_cpue"]} if "q_cpue" in own else {}),
        "sigma": own["process_sd"],
        "psi": own["initial_depletion"],
        "Hmsy": own["Fmsy"],
        "P_last": depletion,
        "P_next": depletion + own["r"] / own["p"] * depletion * (1 - depletion ** own["p"]) - removed,
        "B_over_Bmsy_last": last / own["Bmsy"],
        "H_over_Hmsy_last": own["F_over_Fmsy"],
    }


def within_soft_bounds(draws: Draws) -> Draws:
    """JABBA's penalties, which this model lacks, put on its draws by rejection."""
    depletion = draws.series["biomass"].values[:, :-1] / draws.estimates["K"][:, None]
    errors = [values for name, values in draws.estimates.items() if name.startswith("sigma_")]
    ratios = np.column_stack([depletion / 1.1, 0.02 / depletion, draws.estimates["process_sd"] / 0.2, *errors])
    probability = np.exp(-500 * np.sum(np.log(np.maximum(ratios, 1)) ** 2, axis=1))
    return draws.take(np.flatnonzero(stream(1, "soft bounds").random(len(draws)) < probability))


class Comparison(NamedTuple):
    """The 2.5%, 50% and 97.5% points, and their differences in combined Monte Carlo errors."""

    ours: Array
    theirs: Array
    scores: Array


def compared(fit: fishassess.Fit, expected: Document, soft_bounds: bool = False) -> dict[str, Comparison]:
    assert fit.draws is not None
    draws = within_soft_bounds(fit.draws) if soft_bounds else fit.draws
    sampler: Any = fit.solution.details["sampler"]
    # The draws are a random part of the chains, so both their number and the chains' worth limit them.
    worth = min(min(each["bulk_size"], each["tail_size"]) for each in sampler["mixing"].values())
    size = 1 / (1 / worth + 1 / len(draws) - 1 / (sampler["chains"] * sampler["iterations"]))
    levels = np.array(list(POINTS.values()))
    step = np.sqrt(levels * (1 - levels) / size)
    found, ours = {}, in_peer_terms(draws)
    for name, peer in expected.items():
        below, points, above = np.quantile(ours[name], [levels - step, levels, levels + step])
        theirs = np.array([peer[point] for point in POINTS])
        found[name] = Comparison(
            points, theirs, (points - theirs) / np.hypot((above - below) / 2, peer["mcse_quantiles"])
        )
    return found


def speed() -> bool:
    """Each run is timed whole: reading the stock, warm-up, sampling, diagnostics and summaries."""
    # Here, since the tests import this file from outside its folder.
    from engines import yardstick

    stocks = {
        "albacore": albacore(CASES / ALBACORE),
        "swordfish": swordfish(CASES / SWORDFISH),
        "ling": fishassess.load_stock(ROOT / "stocks" / "ling.yaml").document(),
    }
    print("stock      replicates  CPU s  effective r, K  per CPU second (medians of seeds 1-5)  lowest")
    met, whole = True, yardstick()
    for name, document in stocks.items():
        for replicates in (1000, 0):
            runs = []
            for seed in range(1, 6):
                began = time.process_time()
                fit = fishassess.fit(fishassess.stock_from(document), "bayes", replicates=replicates, seed=seed)
                seconds = time.process_time() - began
                sampler: Any = fit.solution.details["sampler"]
                sizes = [sampler["mixing"][each]["bulk_size"] for each in ("r", "K")]
                runs.append([seconds, *sizes, *(size / seconds for size in sizes)])
            seconds, *figures = np.median(runs, axis=0)
            lowest = np.min(np.array(runs)[:, 3:])
            print(f"{name:10} {replicates:10} {seconds:6.2f}", *(f"{each:8.0f}" for each in (*figures, lowest)))
            met &= name != "albacore" or lowest * whole >= REQUIRED_SAMPLES
    limit = f"{REQUIRED_SAMPLES} effective samples of r and of K in the scipy loop's {whole:.1f} CPU s"
    print(f"Albacore {'meets' if met else 'misses'} {limit}.")
    return bool(met)


def agreement() -> None:
    for title, case, document, variants in (
        ("Albacore", ALBACORE, albacore(CASES / ALBACORE), (False,)),
        ("Swordfish", SWORDFISH, swordfish(CASES / SWORDFISH), (True, False)),
        ("Swordfish, one process error", SWORDFISH, swordfish(CASES / SWORDFISH, early_process_sd=None), (False,)),
    ):
        expected = json.loads((CASES / case / "expected.json").read_text(encoding="utf-8"))["expected"]
        fit = fishassess.fit(fishassess.stock_from(document), replicates=20_000)
        for soft_bounds in variants:
            print(f"\n{title}{', with soft bounds' if soft_bounds else ''}: ours | peer | difference in errors")
            found = compared(fit, expected, soft_bounds)
            for name, (ours, theirs, scores) in found.items():
                columns = [" ".join(f"{each:10.5g}" for each in points) for points in (ours, theirs)]
                print(f"{name:17}", *columns, " ".join(f"{each:5.1f}" for each in scores), sep=" |")
            scores = np.array([each.scores for each in found.values()])
            print(f"Largest {np.abs(scores).max():.1f}, root mean square {np.sqrt(np.mean(scores**2)):.2f}.")


def _random_walk(density: StateSpaceDensity, pilot: Array, generator: np.random.Generator) -> Array:
    """Metropolis with the posterior's own covariance, given free, and the scale of Roberts et al. (1997)."""
    factor = np.linalg.cholesky(np.cov(np.hstack(list(pilot)))) * 2.38 / math.sqrt(density.dimensions)
    points, values, kept = pilot[-1], density(pilot[-1])[0], []
    for _ in range(6000):
        proposed = points + factor @ generator.standard_normal(points.shape)
        with np.errstate(all="ignore"):
            offered = density(proposed)[0]
        accepted = offered - values > np.log(generator.random(len(values)))
        points, values = np.where(accepted, proposed, points), np.where(accepted, offered, values)
        kept.append(points)
    return np.stack(kept[::10])


def samplers() -> None:
    print("Effective samples per CPU second after warm-up: r, K, process_sd")
    ling = fishassess.load_stock(ROOT / "stocks" / "ling.yaml")
    for stock in (fishassess.stock_from(albacore(CASES / ALBACORE)), ling):
        density = BayesianProductionModel(Case(stock, "bayes")).density
        for name in ("random walk", "Hamiltonian, dense metric", "Hamiltonian, funnel too"):
            generator = stream(1, "samplers")
            chains = HamiltonianChains(density, density.starts(32, generator), generator)
            chains.warm_up(150, 0.9, density.scale_row if "funnel" in name else None)
            pilot, began = chains.sample(100).points, time.process_time()
            points = _random_walk(density, pilot, generator) if name == "random walk" else chains.sample(600).points
            seconds, values = time.process_time() - began, density.values(np.hstack(list(points)))[0]
            rates = [mixing_of(values[each].reshape(-1, 32)).bulk_size / seconds for each in ("r", "K", "process_sd")]
            print(f"{stock.name:25} {name:26}", *(f"{rate:8.0f}" for rate in rates))


def histories(
    catch: Array, r: Array, capacity: Array, shape: Values, initial: Values, sd: Array, generator: np.random.Generator
) -> Array:
    """Biomass, (years + 1, draws), simulated apart from the engine; NaN once a stock cannot yield its catch."""
    biomass = [initial * capacity * np.exp(sd * generator.standard_normal(len(r)))]
    for removed in catch:
        left = biomass[-1] * (1 + r / shape * (1 - (biomass[-1] / capacity) ** shape)) - removed
        biomass.append(np.where(left > 0, left, np.nan) * np.exp(sd * generator.standard_normal(len(r))))
    return np.array(biomass)


def calibration_ranks(stocks: int, **sampler: int) -> dict[str, Array]:
    """The share of each simulated stock's posterior that lies below its truth, which was drawn from the priors.

    These are uniform if the posterior is right (Cook, Gelman & Rubin 2006).
    """
    generator, catch = np.random.default_rng(5), np.concatenate([np.linspace(20, 130, 10), np.full(5, 60)])
    priors = {"r": (0.3, 0.4), "K": (1000, 0.5), "process_sd": (0.07, 0.4), "q_a": (0.01, 0.5), "sigma_a": (0.15, 0.4)}
    truth = {name: generator.lognormal(np.log(median), sd, 2 * stocks) for name, (median, sd) in priors.items()}
    biomass = histories(catch, truth["r"], truth["K"], 1.0, 1.0, truth["process_sd"], generator)
    truth["depletion"] = biomass[-1] / truth["K"]
    parameters = {name: _lognormal(*arguments) for name, arguments in priors.items()}
    model = {
        "engine": "production",
        "method": "bayes",
        "uncertainty": "narrow",
        "parameters": parameters,
        "sampler": sampler,
    }
    ranks = []
    for stock in np.flatnonzero(np.isfinite(biomass[-1]))[:stocks].tolist():
        index = truth["q_a"][stock] * biomass[:-1, stock] * generator.lognormal(0, truth["sigma_a"][stock], len(catch))
        data = {"catch": dict(enumerate(catch.tolist(), 1980)), "indices": {"a": dict(enumerate(index.tolist(), 1980))}}
        document = {"name": "Simulated", **data, "models": {"bayes": model}}
        draws = fishassess.fit(fishassess.stock_from(document), replicates=300, seed=stock).draws
        assert draws is not None
        ranks.append([np.mean(draws.estimates[name] < values[stock]) for name, values in truth.items()])
    return dict(zip(truth, np.transpose(ranks), strict=True))


def calibration() -> None:
    print("Quantity    stocks  inside the 90% interval  p of uniform ranks (Kolmogorov-Smirnov)")
    for name, ranks in calibration_ranks(300, max_iterations=100).items():
        inside = np.mean(np.abs(ranks - 0.5) < 0.45)
        print(f"{name:11} {len(ranks):6} {inside:24.1%} {stats.kstest(ranks, 'uniform').pvalue:19.3f}")


def main(parts: list[str]) -> int:
    if unknown := set(parts) - {"speed", "agreement", "samplers", "calibration"}:
        print(f"There is no part '{min(unknown)}'; use speed, agreement, samplers or calibration.")
        return 2
    if parts != ["calibration"] and not all((CASES / case).is_dir() for case in (ALBACORE, SWORDFISH)):
        print("Nothing was measured: the peers' cases (../shared/reference) are not beside this checkout.")
        return 2
    met = "speed" not in parts or speed()
    if "agreement" in parts:
        agreement()
    if "samplers" in parts:
        samplers()
    if "calibration" in parts:
        calibration()
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["speed"]))
