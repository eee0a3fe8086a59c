import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import fishassess
from fishassess.output.atomic import locked, write_files
from tests.support import ROOT

STOCK = ROOT / "tests/faults/results/locked_file/stock.yaml"

# Writes new results and sends itself a signal at the third call of the named Path method.
INTERRUPTED = """
import os, pathlib, signal, sys
import fishassess
# A process started in the background inherits a SIGINT that is ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
method, number, calls = sys.argv[1], int(sys.argv[2]), []
original = getattr(pathlib.Path, method)
def interrupting(*arguments):
    calls.append(1)
    if len(calls) == 3:
        os.kill(os.getpid(), number)
    return original(*arguments)
look = fishassess.Profile(replicates=20, bootstrap="parametric", seed=2, plots=False)
results = fishassess.assess(sys.argv[3], config=look)
setattr(pathlib.Path, method, interrupting)
fishassess.write_results(results, sys.argv[4], look)
"""


def write(out, seed):
    look = fishassess.Profile(replicates=20, bootstrap="parametric", seed=seed, plots=False)
    fishassess.write_results(fishassess.assess(STOCK, config=look), out, look)
    return contents(out)


def contents(out):
    files = (path.relative_to(out) for path in out.rglob("*") if path.is_file())
    return {path: (out / path).read_bytes() for path in files if ".staging" not in str(path)}


def interrupt(method, number, out):
    command = [sys.executable, "-c", INTERRUPTED, method, str(int(number)), STOCK, out]
    assert (
        subprocess.run(command, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, check=False).returncode
        != 0
    )


posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_signal_while_writing_leaves_the_earlier_results(name, tmp_path):
    before = write(tmp_path, 1)
    interrupt("write_bytes", getattr(signal, name), tmp_path)
    assert contents(tmp_path) == before


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_while_renaming_waits_until_the_new_results_are_whole(name, tmp_path):
    write(tmp_path / "out", 1)
    interrupt("replace", getattr(signal, name), tmp_path / "out")
    assert contents(tmp_path / "out") == write(tmp_path / "fresh", 2)


def test_a_full_disk_is_a_clear_error_and_loses_nothing(tmp_path, monkeypatch):
    before, original, calls = write(tmp_path, 1), Path.write_bytes, []

    def filling(path, content):
        calls.append(original(path, content[:10]))
        if len(calls) == 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", filling)
    with pytest.raises(fishassess.InputError, match="No space left"):
        write(tmp_path, 2)
    assert contents(tmp_path) == before
    assert not list(tmp_path.rglob(".staging*"))


@posix
def test_the_next_run_undoes_one_that_was_killed_between_renames(tmp_path):
    before = write(tmp_path, 1)
    interrupt("replace", signal.SIGKILL, tmp_path)
    assert contents(tmp_path) != before
    with locked(tmp_path / "stock"):
        assert contents(tmp_path) == before
    assert not list(tmp_path.rglob(".staging*"))


@pytest.mark.parametrize("name", ["estimates.csv", "results.json"])
def test_a_file_that_is_open_elsewhere_is_named_and_nothing_changes(name, tmp_path, monkeypatch):
    before, original = write(tmp_path, 1), os.replace

    def refusing(source, destination):
        if Path(destination).name == name:
            raise PermissionError(13, "Access is denied")
        original(source, destination)

    monkeypatch.setattr(os, "replace", refusing)
    with pytest.raises(fishassess.InputError, match=rf"{name}: .*Access is denied"):
        write(tmp_path, 2)
    assert contents(tmp_path) == before
    assert not list(tmp_path.rglob(".staging*"))


def test_an_outdated_file_that_cannot_be_removed_stops_the_whole_change(tmp_path, monkeypatch):
    write_files(tmp_path, {"a": b"old", "gone/b": b"old", "open": b"old"})
    before, original = contents(tmp_path), Path.unlink

    def refusing(path, **keys):
        if path.name == "open":
            raise PermissionError(13, "Access is denied")
        original(path, **keys)

    monkeypatch.setattr(Path, "unlink", refusing)
    with pytest.raises(fishassess.InputError, match="open: "):
        write_files(tmp_path, {"a": b"new", "fresh/c": b"new"}, ["gone/b", "open"])
    assert contents(tmp_path) == before
