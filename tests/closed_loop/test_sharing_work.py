"""The numbers are the same however the work is shared out."""

import json
import os
import socket
import sys
import threading
from dataclasses import replace
from unittest import mock

import pytest

import fishassess
from fishassess.advice.closed_loop import jobs, operating
from fishassess.common.text import Text
from fishassess.output.document import plain
from tests.closed_loop.loops import RULE, run, schaefer_document

PROCEDURES = {"refit": {"assess": "fitted", "rule": RULE}, "c": {"catch": 9000, "tune": "catch"}}
MODELS = {"calm": {"process_sd": 0.05}, "rough": {"process_sd": 0.2}}
DOCUMENT = schaefer_document(
    procedures=PROCEDURES, operating_models=MODELS, simulations=12, horizon=2023, target="0.6B0"
)


def numbers(**arguments):
    """Each operating model has two blocks, of unequal size."""
    with mock.patch.object(operating, "BLOCK", 8):
        return json.dumps(plain(run(DOCUMENT, **arguments).values))


@pytest.fixture(scope="module")
def alone():
    return numbers()


def test_two_workers_give_the_same_numbers(alone):
    assert numbers(workers=2) == alone


def test_a_cluster_gives_the_same_numbers_even_if_a_worker_is_lost(alone):
    distributed = pytest.importorskip("distributed")
    keys = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    keys["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **keys) as cluster:
        first, lost = cluster.workers[0], threading.Event()
        victim, process = first.worker_address, first.process.pid
        # No other worker is started in its place.
        first.close_gracefully()

        class Saboteur(distributed.SchedulerPlugin):
            def transition(self, key, start, finish, *arguments, **named):
                given = cluster.scheduler.tasks.get(key)
                if finish == "processing" and given.processing_on.address == victim and not lost.is_set():
                    lost.set()
                    os.kill(process, 9)

        cluster.scheduler.add_plugin(Saboteur())
        assert numbers(scheduler=cluster.scheduler_address) == alone
        assert lost.is_set()
        assert victim not in cluster.scheduler.workers
        other_release = replace(jobs.Job(b"", b"", 0), version="0.0")
        with jobs.runner_for(cluster.scheduler_address) as runner:
            with pytest.raises(fishassess.FitError, match="install the same release"):
                runner([other_release], Text("", ""))
            with pytest.raises(fishassess.FitError, match="could not finish"):
                runner([jobs.Job(b"", b"", 0)], Text("", ""))


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(jobs, "SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(fishassess.InputError, match="no Dask scheduler answers"):
            run(DOCUMENT, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(fishassess.InputError, match=r"fishassess\[cluster\]"):
        run(DOCUMENT, scheduler="unused")
