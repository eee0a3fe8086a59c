"""Wall time and peak memory of `fishassess cpue` on a million simulated trips, as a whole process with plots.

    python benchmarks/cpue.py [TRIPS]

Exits with 1 if a case takes over three times the loop over scipy.optimize or 1 GB, or misses the simulated trend.
Needs Linux or macOS.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

MOST_YARDSTICKS, MOST_BYTES = 3, 1e9
YEARS, DECLINE = 25, 0.03
CASES = {
    "factors": "log(cpue) ~ year + area + quarter + fleet + area:quarter + quarter:fleet",
    "300 vessels, covariate": "log(catch/effort) ~ year + vessel + area*quarter + number(depth)",
}


def write_trips(path: Path, count: int) -> None:
    generator = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("year,area,quarter,fleet,vessel,depth,catch,effort,cpue\n")
        # Small blocks keep this process small, since a child's peak memory starts from its parent's.
        for start in range(0, count, 20_000):
            size = min(20_000, count - start)
            year, area, quarter, vessel = (generator.integers(levels, size=size) for levels in (YEARS, 8, 4, 300))
            depth, effort = generator.uniform(20, 200, size), generator.uniform(5, 100, size)
            effects = -DECLINE * year + 0.1 * area + 0.02 * area * quarter + 0.2 * (vessel % 3) + 0.001 * depth
            cpue = np.exp(5 + effects + generator.normal(0, 0.6, size))
            columns = (2000 + year, area, quarter + 1, vessel % 3, vessel, depth, cpue * effort, effort, cpue)
            for row in zip(*(column.tolist() for column in columns), strict=True):
                file.write("{},A{},{},F{},V{},{:.0f},{:.1f},{:.2f},{:.4f}\n".format(*row))


def measure(trips: Path, formula: str, whole: float) -> bool:
    command = [sys.executable, "-m", "fishassess", "cpue", trips, "--formula", formula, "--out", trips.parent]
    began = time.perf_counter()
    process = subprocess.Popen([str(part) for part in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if status:
        return False
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    index = json.loads((trips.parent / trips.stem / "cpue.json").read_text())["index"]
    decline = -np.polyfit(range(YEARS), np.log([entry["value"] for entry in index.values()]), 1)[0]
    processor = usage.ru_utime + usage.ru_stime
    print(f"{seconds / whole:.2f} times the loop, ", end="")
    print(f"{seconds:.1f} s ({processor:.1f} s of CPU), {peak / 1e6:.0f} MB, decline {decline:.4f} (true {DECLINE})")
    return bool(seconds <= MOST_YARDSTICKS * whole and peak <= MOST_BYTES and abs(decline - DECLINE) < 0.005)


def main() -> int:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    # In a process of its own, which keeps this one small.
    asking = [sys.executable, "-c", "from engines import yardstick; print(yardstick())"]
    whole = float(subprocess.run(asking, cwd=Path(__file__).parent, capture_output=True, check=True).stdout)
    with tempfile.TemporaryDirectory() as folder:
        trips = Path(folder, "trips.csv")
        write_trips(trips, count)
        print(f"{count:,} trips, {trips.stat().st_size / 1e6:.0f} MB")
        passed = []
        for name, formula in CASES.items():
            print(f"{name}: ", end="", flush=True)
            passed.append(measure(trips, formula, whole))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
