"""Speed and robustness of the state-space engine: python benchmarks/sam.py [speed] [years] [starts]

Times are shares of a yardstick in the same run, of which the program SAM takes 50% on the North Sea cod.
`speed` and `starts` read the reference cases in ../shared/reference.
"""

from measuring import ROOT, Scorecard, cpu_seconds

# isort: split
import sys
from functools import partial

import numpy as np
from engines import yardstick

import fishassess
from fishassess.stock.sam_folder.importing import import_sam

sys.path.append(str(ROOT))
from tests.engines.sam.simulated import Truth

CASES = ROOT.parent / "shared" / "reference" / "sam" / "cases"
STARTS = 50


def seconds_to_fit(stock: fishassess.Stock) -> float:
    """From the stock as read to standard errors, residuals, reference points and checks."""
    return cpu_seconds(partial(fishassess.fit, stock, replicates=0), 3)


def speed(card: Scorecard) -> None:
    """Three rounds of everything, since a shared machine's speed drifts by more than the margin within one."""
    stocks = {folder.name: import_sam(folder).stock for folder in sorted(CASES.iterdir())}
    whole, *times = np.mean([[yardstick(), *map(seconds_to_fit, stocks.values())] for _ in range(3)], axis=0)
    card.row("Yardstick: the loop over scipy.optimize", whole, "s")
    for name, seconds in zip(stocks, times, strict=True):
        card.time(f"{name}, with standard errors", seconds, whole, 3.3 if name == "nscod" else 8)


def years(card: Scorecard) -> None:
    times = {
        count: np.mean([seconds_to_fit(fishassess.stock_from(Truth(seed, count, 8).document())) for seed in range(2)])
        for count in (25, 50, 100, 200)
    }
    for count, seconds in times.items():
        card.row(f"{count} simulated years of 8 ages", seconds, "s")
    card.row("Time for 200 years over that for 50; 4 is linear", times[200] / times[50], "×", 5)


def starts(card: Scorecard) -> None:
    for case in ("nscod", "north_sea_herring_bevholt", "hake_default"):
        fit = fishassess.fit(import_sam(CASES / case).stock, replicates=0)
        found = fit.solution.restarts(np.random.default_rng(1), STARTS)
        reached = np.abs(found.objective) < 1e-3
        card.row(f"{case}, {STARTS} jittered starts: at the optimum", reached.sum(), "starts")
        card.row("  elsewhere, and said that they stalled", np.sum(~reached & ~found.converged), "starts")
        card.row("  elsewhere, as if converged", np.sum(~reached & found.converged), "starts", 0)


def main() -> None:
    card = Scorecard()
    for part in (speed, years, starts):
        if sys.argv[1:] and part.__name__ not in sys.argv:
            continue
        if part is years or CASES.exists():
            part(card)
        else:
            print(f"`{part.__name__}` is skipped: the reference cases are not beside this checkout.")
    card.finish()


if __name__ == "__main__":
    main()
