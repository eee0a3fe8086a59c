"""Timing helpers. Import this first: it holds NumPy to one thread, as the command line does."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
ROOT = Path(__file__).resolve().parent.parent


def cpu_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median CPU time, after one run that is not counted."""
    work()
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return statistics.median(times)


def whole_process(*arguments: object, repeats: int = 5) -> tuple[float, float]:
    """The median wall seconds of a fishassess command, run in an empty folder, and its peak memory in MB."""
    times, peak = [], 0
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            began = time.perf_counter()
            command = [sys.executable, "-m", "fishassess", *map(str, arguments)]
            _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL).pid, 0)
            times.append(time.perf_counter() - began)
        if status:
            raise SystemExit(f"{' '.join(command)} failed")
        peak = max(peak, usage.ru_maxrss)
    return statistics.median(times), peak / (1e6 if sys.platform == "darwin" else 1e3)


class Scorecard:
    """Prints each figure beside its limit. `finish` exits with 1 if any is over."""

    def __init__(self) -> None:
        self._missed = False

    def row(self, name: str, figure: float, unit: str, limit: float | None = None) -> None:
        over = limit is not None and figure > limit
        self._missed |= over
        verdict = "" if limit is None else f"limit {limit:g}" + (": MISSED" if over else "")
        print(f"{name:<62}{figure:>9.3g} {unit:<8}{verdict}", flush=True)

    def time(self, name: str, seconds: float, whole: float, percent: float | None = None) -> None:
        """A time, with its limit as a share of the yardstick `whole` from the same run."""
        self.row(f"{name} ({seconds:.3g} s)", 100 * seconds / whole, "%", percent)

    def finish(self) -> None:
        sys.exit(int(self._missed))
