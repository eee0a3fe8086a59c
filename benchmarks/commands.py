"""Wall time, memory and growth of commands: python benchmarks/commands.py [--release-only | --no-release]"""

from measuring import ROOT, Scorecard, cpu_seconds, whole_process

# isort: split
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np
from engines import yardstick

import fishassess

RELEASE = "adbe45b"


def unpack_release(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def fit_ling(tree: Path) -> tuple[float, int, int]:
    """Wall seconds of `fit stocks/ling.yaml` in a source tree, with the lines that it prints and its plots."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "fishassess", "fit", "stocks/ling.yaml", "--out", out]
        environment = os.environ | {"PYTHONPATH": str(tree), "COLUMNS": "80"}
        began = time.perf_counter()
        done = subprocess.run(command, cwd=tree, env=environment, capture_output=True, check=True)
        return time.perf_counter() - began, len(done.stdout.splitlines()), len(list(Path(out).rglob("*.png")))


def against_release(card: Scorecard, turns: int = 3) -> None:
    """The two take turns, after one each that is not counted, so that a change in the machine's load hits both."""
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(Path(folder))
        released, present = zip(*[(fit_ling(Path(folder)), fit_ling(ROOT)) for _ in range(turns + 1)][1:], strict=True)
    before, now = (statistics.median(seconds for seconds, _, _ in runs) for runs in (released, present))
    card.row(f"fit stocks/ling.yaml at {RELEASE}, {released[0][2]} plots", before, "s")
    card.row(f"  now, {present[0][2]} plots", now, "s")
    card.row("  as a share", 100 * now / before, "%", 40)
    card.row("  printed at 80 columns", present[0][1], "lines", 50)


def stock_of(years: int) -> fishassess.Stock:
    """An illustrative Schaefer stock, fished down and eased off every 40 years."""
    biomass, catch = 1e5, {}
    for year in range(1600, 1600 + years):
        catch[year] = biomass * (0.16 - 0.14 * float(np.cos(2 * np.pi * year / 40)))
        biomass += 0.4 * biomass * (1 - biomass / 1e5) - catch[year]
    models = {"free": {"engine": "production"}, "truth": {"engine": "production", "parameters": {"r": 0.4, "K": 1e5}}}
    document = fishassess.simulate(
        fishassess.stock_from({"name": "Long", "catch": catch, "models": models}), "truth"
    ).document()
    document["indices"]["simulated"] = {"values": document["indices"]["simulated"]["values"]}
    return fishassess.stock_from(document)


def main() -> None:
    card, ling = Scorecard(), ("fit", ROOT / "stocks/ling.yaml", "--model", "schaefer")
    if "--no-release" not in sys.argv:
        against_release(card)
    if "--release-only" in sys.argv:
        card.finish()
    card.row("The loop over scipy.optimize", whole := yardstick(), "s")
    card.time("fishassess --help", whole_process("--help")[0], whole, 10)
    card.time("Ling schaefer, 1,000 draws, without plots", whole_process(*ling, "--no-plots")[0], whole, 40)
    card.time("Ling schaefer, 1,000 draws, with plots", whole_process(*ling)[0], whole, 70)
    card.time("batch configs/ci.yaml", whole_process("batch", ROOT / "configs/ci.yaml", repeats=1)[0], whole, 2000)

    stocks = {years: stock_of(years) for years in (40, 400)}
    with tempfile.TemporaryDirectory() as folder:
        for years, stock in stocks.items():
            fishassess.save_stock(stock, Path(folder, f"{years}.yaml"))
        short, long = (
            whole_process("fit", Path(folder, f"{years}.yaml"), "--model", "free", "--no-plots", repeats=3)[0]
            for years in stocks
        )
    card.row("400 years of data against 40, whole process", long / short, "times", 12)
    short, long = (cpu_seconds(lambda stock=stock: fishassess.fit(stock), 3) for stock in stocks.values())
    card.row("  the fit alone", long / short, "times", 12)

    hake = ("risk", ROOT / "stocks/hake_south.yaml", "--no-plots", "--simulations")
    (few, _), (many, memory) = (whole_process(*hake, count, repeats=1) for count in (10_000, 100_000))
    card.row("Hake, 100,000 simulations", many, "s")
    card.row("  against 10,000", many / few, "times", 12)
    card.row("  peak memory", memory, "MB", 1000)
    card.finish()


if __name__ == "__main__":
    main()
