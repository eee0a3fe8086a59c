"""Is a stated 10% risk a true 10%? python benchmarks/calibration.py --engine production --stocks 40

Each simulated stock is assessed with the defaults, and its advice applied to the truth for ten years.
Risk is the true chance of then being under 0.3 B0, averaged over stocks. Coverage is of the 90% interval of depletion
(production) or of the last spawning biomass (ages). Yield is the median of the CBA over the CBA of someone who knows
the truth. "advised" is `ok` and `caution` together. Each figure is followed by its standard error.
"""

from measuring import Scorecard

# isort: split
import argparse
import csv
import math
from collections import Counter
from dataclasses import asdict
from pathlib import Path

import yaml
from joblib import Parallel, delayed
from simulated.trials import ASSESSORS, HELD_OUT, Trial, advised, mean_of, median_yield, trial

import fishassess

HEADING = f"{'':<38}{'stocks':>7}{'share %':>10}{'risk %':>10}{'cover %':>10}{'depl. %':>10}{'yield':>13}"


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    truths = sorted({name for assessor in ASSESSORS.values() for name in assessor.truths})
    parser.add_argument("--engine", nargs="+", choices=list(ASSESSORS), help="by default all")
    parser.add_argument("--truth", nargs="+", choices=truths, help="by default those that are not held out")
    parser.add_argument("--held-out", action="store_true", help="the truths kept for confirming a method")
    parser.add_argument("--stocks", type=int, help="for each truth; by default 200, 60 (bayes) or 100 (ages)")
    parser.add_argument("--seed", type=int, default=0, help="of the first stock; the others count up from it")
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--simulations", type=int, default=400)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--set", type=yaml.safe_load, default={}, help="model settings: '{uncertainty: narrow}'")
    parser.add_argument("--csv", type=Path, help="a file for one row a stock, with its check codes")
    return parser.parse_args()


def cells(options: argparse.Namespace) -> list[tuple[str, str]]:
    """Each engine with each of the chosen truths that suit it."""
    schema = str(fishassess.json_schema())
    engines = options.engine or [name for name, each in ASSESSORS.items() if repr(each.settings["engine"]) in schema]
    return [
        (engine, truth)
        for engine in engines
        for truth in ASSESSORS[engine].truths
        if (truth in options.truth if options.truth else (truth in HELD_OUT) == options.held_out)
    ]


def row(label: str, trials: list[Trial], total: int) -> str:
    share = len(trials) / total
    figures = [(share, math.sqrt(share * (1 - share) / total))]
    figures += [mean_of(trials, measure) for measure in ("risk", "covered", "depletion_covered")]
    percentages = "".join(f"{100 * mean:>6.0f} ±{100 * error:<2.0f}" for mean, error in figures)
    return f"{label:<38}{len(trials):>7}{percentages}" + "{:>7.2f} ±{:.2f}".format(*median_yield(trials))


def print_cell(name: str, trials: list[Trial]) -> None:
    groups = {"all": [each for each in trials if each.verdict != "failed"], "advised": advised(trials)}
    groups |= {word: [each for each in trials if each.verdict == word] for word in ("ok", "caution", "unreliable")}
    for word, group in groups.items():
        if group:
            print(row(f"{name}: {word}", group, len(trials)))
    counts = Counter(code for each in groups["all"] for code in set(each.checks) if not code.endswith(":note"))
    print("    checks:", ", ".join(f"{code} {count}" for code, count in counts.most_common()) or "none")
    if failed := [each for each in trials if each.verdict == "failed"]:
        print(f"    {len(failed)} failed; seed {failed[0].seed}: {failed[0].checks[0]}")
    print(f"    {sum(each.cpu_seconds for each in groups['all']):.0f} CPU s", flush=True)


def write_rows(trials: list[Trial], path: Path) -> None:
    rows = [asdict(each) | {"checks": " ".join(each.checks)} for each in trials]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def score(results: dict[tuple[str, str], list[Trial]]) -> None:
    card = Scorecard()
    for (engine, truth), trials in results.items():
        name, used = f"{engine}, {truth}", advised(trials)
        # XSA rightly refuses more when F has just risen, since its shrinkage then misleads.
        limit = None if (engine, truth) == ("xsa", "rising") else 30
        card.row(f"{name}: stocks without usable advice", 100 * (len(trials) - len(used)) / len(trials), "%", limit)
        if used:
            card.row(f"{name}: realised risk", 100 * mean_of(used, "risk")[0], "%", 15)
            card.row(f"{name}: intervals that miss", round(100 - 100 * mean_of(used, "covered")[0], 9), "%", 20)
        if used and (engine, truth) == ("production", "clean"):
            card.row(f"{name}: yield given up", 100 - 100 * median_yield(used)[0], "%", 35)
    card.finish()


def main() -> None:
    options = arguments()
    results: dict[tuple[str, str], list[Trial]] = {}
    print(HEADING)
    for engine, truth in cells(options):
        seeds = range(options.seed, options.seed + (options.stocks or ASSESSORS[engine].stocks))
        results[engine, truth] = Parallel(options.workers)(
            delayed(trial)(engine, truth, seed, options.replicates, options.simulations, **options.set)
            for seed in seeds
        )
        print_cell(f"{engine}, {truth}", results[engine, truth])
        if options.csv:
            write_rows([each for trials in results.values() for each in trials], options.csv)
    print()
    score(results)


if __name__ == "__main__":
    main()
