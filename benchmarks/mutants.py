"""Do the tests catch a wrong equation? python benchmarks/mutants.py --count 200 --seed 1 (POSIX; needs pytest-cov)

Each mutant of a random sample is made in a copy of the project that has no reference results beside it. The tests
that reach its line are run, quickest first, and then the rest of their files, until one fails or `--seconds` are
spent. A mutant that only slower tests would catch counts as a survivor.
"""

from measuring import ROOT

# isort: split
import argparse
import contextlib
import importlib
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from mutations import PACKAGES, Mutant, mutants_of

# Imported once, before the fork that each mutant is tried in.
_LIBRARIES = ("numpy", "scipy.stats", "scipy.optimize", "pydantic", "yaml", "openpyxl", "hypothesis", "typer")
_PYTEST = ["-q", "-p", "no:cacheprovider"]
_LISTED = ROOT / "benchmarks/listed_mutants.json"


def copy_project(folder: Path) -> Path:
    ignored = shutil.ignore_patterns(".*", "__pycache__", "dist")
    return shutil.copytree(ROOT, folder / "project", ignore=ignored, dirs_exist_ok=True)


def map_tests(path: Path) -> None:
    """Run the suite once, and store which tests reach each line and how long each takes."""
    import coverage

    with tempfile.TemporaryDirectory() as scratch:
        project = copy_project(Path(scratch).resolve())
        measured = [f"--cov=fishassess/{package}" for package in (*PACKAGES, "analysis")]
        options = [
            *measured,
            "--cov-context=test",
            "--cov-report=",
            "--junitxml=times.xml",
            "-o",
            "junit_family=xunit1",
        ]
        command = [sys.executable, "-m", "pytest", *_PYTEST, "-n", "auto", *options]
        subprocess.run(command, cwd=project, env=os.environ | {"PYTHONPATH": str(project)}, check=False)
        # A test that fails, or skips, without any mutant can tell nothing.
        cases = [case for case in ElementTree.parse(project / "times.xml").iter("testcase") if not len(case)]
        seconds = {f"{case.get('file')}::{case.get('name')}": float(case.get("time")) for case in cases}
        data, numbers = coverage.CoverageData(project / ".coverage"), {test: at for at, test in enumerate(seconds)}
        data.read()
        lines = {
            Path(file).relative_to(project).as_posix(): {
                line: sorted({numbers[test] for each in contexts if (test := each.rpartition("|")[0]) in numbers})
                for line, contexts in data.contexts_by_lineno(file).items()
            }
            for file in data.measured_files()
        }
    path.write_text(json.dumps({"seconds": seconds, "lines": lines}))


def tests_for(mutant: Mutant, reach: dict, budget: float) -> list[tuple[str, float]]:
    seconds, names, lines = reach["seconds"], list(reach["seconds"]), reach["lines"].get(mutant.file, {})
    # A statement of several lines may be recorded under its first.
    line = next((str(each) for each in range(mutant.line, mutant.line - 4, -1) if str(each) in lines), "")
    reaching = sorted((names[number] for number in lines.get(line, [])), key=seconds.get)
    # A test that uses a fit cached by another is not seen to reach the line.
    files = {test.partition("::")[0] for test in reaching}
    beside = sorted(
        (test for test in seconds.keys() - set(reaching) if test.partition("::")[0] in files), key=seconds.get
    )
    chosen, spent = [], 0.0
    for tests, limit in ((reaching, 0.75 * budget), (beside, budget)):
        for test in tests:
            if spent < limit:
                chosen.append((test, seconds[test]))
                spent += seconds[test]
    return chosen


class _Only:
    """A pytest plugin that runs just these tests, in this order."""

    def __init__(self, tests: list[str]) -> None:
        self.places = {test: place for place, test in enumerate(tests)}

    def pytest_collection_modifyitems(self, items: list) -> None:
        items[:] = sorted(
            (item for item in items if item.nodeid in self.places), key=lambda item: self.places[item.nodeid]
        )


def fails(project: Path, tests: list[tuple[str, float]]) -> bool:
    """A run that takes far more CPU time than it did without the mutant is stuck, and counts as failed."""
    import resource

    import pytest

    if (child := os.fork()) == 0:
        os.setsid()
        os.chdir(project)
        os.environ["PYTHONPATH"] = str(project)
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        resource.setrlimit(resource.RLIMIT_CPU, (int(60 + 4 * sum(seconds for _, seconds in tests)),) * 2)
        resource.setrlimit(resource.RLIMIT_AS, (8 << 30,) * 2)
        signal.alarm(900)
        names = [test for test, _ in tests]
        files = list(dict.fromkeys(name.partition("::")[0] for name in names))
        os._exit(int(pytest.main([*_PYTEST, "-x", "--tb=no", "--assert=plain", *files], [_Only(names)])))
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    with contextlib.suppress(ProcessLookupError):
        os.killpg(child, signal.SIGKILL)
    return status not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED)


def is_caught(scratch: Path, job: tuple[Mutant, list[tuple[str, float]]]) -> bool:
    mutant, tests = job
    project = scratch / str(os.getpid()) / "project"
    if not project.exists():
        shutil.copytree(scratch / "project", project)
    path = project / mutant.file
    source = path.read_bytes()
    try:
        _write(path, mutant.applied(source))
        # Most are caught by the first few tests, which spares collecting the others' files.
        return any(part and fails(project, part) for part in (tests[:8], tests[8:]))
    finally:
        _write(path, source)


def _write(path: Path, source: bytes) -> None:
    path.write_bytes(source)
    Path(importlib.util.cache_from_source(str(path))).unlink(missing_ok=True)


def listed_mutants() -> list[Mutant]:
    """Errors of meaning that no operator makes, each as the text of the source and what replaces it."""
    mutants = []
    for each in json.loads(_LISTED.read_text(encoding="utf-8")):
        source = (ROOT / each["file"]).read_bytes()
        offset = source.index(each["old"].encode())
        mutants.append(Mutant(each["file"], source[:offset].count(b"\n") + 1, offset, each["old"], each["new"]))
    return mutants


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=40, help="of tests for each mutant")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--under", nargs="*", default=[""], help="only files whose path holds one of these")
    parser.add_argument("--listed", action="store_true", help="the mutants of listed_mutants.json are among the count")
    parser.add_argument("--map", type=Path, help="keeps the map of tests to lines between runs of unchanged source")
    options, began = parser.parse_args(), time.time()
    # Or each mutant would compile the whole package again.
    sys.dont_write_bytecode = False
    with tempfile.TemporaryDirectory() as scratch:
        if not (path := options.map or Path(scratch, "map.json")).exists():
            map_tests(path)
        reach, project = json.loads(path.read_text()), copy_project(Path(scratch))
        possible = [each for each in mutants_of(project) if any(part in each.file for part in options.under)]
        sample = listed_mutants() if options.listed else []
        sample += random.Random(options.seed).sample(possible, max(0, min(options.count - len(sample), len(possible))))
        for library in _LIBRARIES:
            importlib.import_module(library)
        jobs = [(mutant, tests_for(mutant, reach, options.seconds)) for mutant in sample]
        if jobs and fails(project, max((tests[:8] for _, tests in jobs), key=len)):
            sys.exit("Tests fail without any mutant.")
        counts = defaultdict(int)
        with ProcessPoolExecutor(options.workers) as pool:
            for (mutant, tests), caught in zip(jobs, pool.map(partial(is_caught, Path(scratch)), jobs), strict=True):
                counts[caught] += 1
                print("caught  " if caught else "SURVIVED" if tests else "UNREACHED", mutant, flush=True)
    print(f"{counts[True]} of {len(sample)} caught, of {len(possible)} possible, in {time.time() - began:.0f} s")
    sys.exit(counts[True] < 0.9 * len(sample))


if __name__ == "__main__":
    main()
