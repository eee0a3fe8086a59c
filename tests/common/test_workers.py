import os
from functools import partial

import pytest

import fishassess
from fishassess.common import workers
from fishassess.common.errors import FitError
from fishassess.common.progress import listening
from fishassess.common.text import Text
from fishassess.common.workers import run_jobs, using_cores, while_waiting, worker_count
from fishassess.output.exhibit_files import part_files
from tests.support import simulated_document

TASK = Text("Jobs", "Tareas")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def test_jobs_run_in_this_process_unless_cores_are_offered_and_worth_starting():
    assert worker_count(100, 10) == 1
    with using_cores(4):
        assert [worker_count(*each) for each in ((100, 10), (2, 10), (100, 1e-6))] == [4, 2, 1]


@pytest.mark.parametrize("method", sorted({workers.START_METHOD, "spawn"}))
def test_a_worker_starts_none_of_its_own(method, monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", method)
    with using_cores(2):
        assert run_jobs(partial(worker_count, seconds_each=10), [5, 6], TASK, 10) == [1, 1]


def test_progress_errors_and_a_lost_worker_reach_the_caller():
    seen = []
    with using_cores(2), listening(lambda task, fraction: seen.append(fraction)):
        with while_waiting(lambda: seen.append("chore")):
            assert run_jobs(abs, [-3, -1, -2, 0], TASK, 10) == [3, 1, 2, 0]
        assert seen == [0, "chore", 0.25, 0.5, 0.75, 1]
        with pytest.raises(ValueError, match="'x'"):
            run_jobs(int, ["1", "x"], TASK, 10)
        with pytest.raises(FitError, match="--workers 1"):
            run_jobs(os._exit, [1, 1], TASK, 10)


def test_results_and_files_do_not_depend_on_the_number_of_workers():
    document = simulated_document()
    document["models"] |= {"fox": {"engine": "production", "form": "fox"}, "ages": {"engine": "aspm"}}
    look, found = fishassess.Profile(replicates=0, dpi=50), []
    for cores in (1, 2):
        with using_cores(cores):
            results = fishassess.assess(fishassess.stock_from(document), config=look)
            found.append((fishassess.result_document([results]), part_files(results, look)))
    assert found[0] == found[1]
    assert list(results.failures) == ["ages"]
