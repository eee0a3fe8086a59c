"""Independent jobs on several cores.

Jobs run in turn unless the caller is inside `using_cores`, as the command line is. So a script that imports this
package needs no `__main__` guard on Windows or macOS, and a worker never starts workers of its own.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import Context, ContextVar
from typing import TypeVar

from fishassess.common.errors import FitError
from fishassess.common.progress import report_progress
from fishassess.common.text import Text

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

_cores: ContextVar[int] = ContextVar("cores", default=1)
_chore: ContextVar[Callable[[], object] | None] = ContextVar("chore", default=None)
# A forked worker starts at once. Elsewhere forking is unsafe or absent, and each worker imports the package anew.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_SECONDS_TO_START = {"fork": 0.05, "spawn": 1.5}
_MOST_BY_DEFAULT = 8


@contextmanager
def using_cores(count: int | None = None) -> Iterator[None]:
    """By default, those that this process may use."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    token = _cores.set(count or min(available, _MOST_BY_DEFAULT))
    try:
        yield
    finally:
        _cores.reset(token)


@contextmanager
def while_waiting(chore: Callable[[], object]) -> Iterator[None]:
    """Have this process do `chore`, such as an import that it will need, whenever it would wait for workers."""
    token = _chore.set(chore)
    try:
        yield
    finally:
        _chore.reset(token)


def worker_count(jobs: int, seconds_each: float) -> int:
    """As many as have more work than it costs to start them; 1 means that the jobs run in this process."""
    return max(1, min(_cores.get(), jobs, int(jobs * seconds_each / _SECONDS_TO_START[START_METHOD])))


def run_jobs(work: Callable[[Job], Outcome], jobs: Sequence[Job], task: Text, seconds_each: float) -> list[Outcome]:
    """The outcome of each job, in order. `seconds_each` is a rough cost. All three must be picklable."""
    workers = worker_count(len(jobs), seconds_each)
    if workers > 1:
        try:
            return _in_workers(work, jobs, task, workers)
        except (OSError, NotImplementedError):
            pass  # Some sandboxes allow no processes or semaphores. A job's own error is raised again below.
    outcomes = []
    for done, job in enumerate(jobs):
        report_progress(task, done / len(jobs))
        outcomes.append(work(job))
    return outcomes


def _in_workers(work: Callable[[Job], Outcome], jobs: Sequence[Job], task: Text, workers: int) -> list[Outcome]:
    import multiprocessing
    from concurrent.futures import as_completed
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    earlier = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, multiprocessing.get_context(START_METHOD), _start_worker) as pool:
        try:
            futures = [pool.submit(_run_alone, work, job) for job in jobs]
            report_progress(task, 0.0)
            if chore := _chore.get():
                chore()
            for done, _ in enumerate(as_completed(futures), 1):
                report_progress(task, done / len(jobs))
            return [future.result() for future in futures]
        except BrokenProcessPool:
            raise FitError(
                Text(
                    "a worker process was stopped, perhaps for lack of memory; try --workers 1",
                    "se detuvo un proceso de cálculo, quizá por falta de memoria; pruebe con --workers 1",
                )
            ) from None
        except BaseException:
            for worker in set(multiprocessing.active_children()) - earlier:
                worker.terminate()
            raise


def _start_worker() -> None:
    """Ctrl-C is left to the parent, and a worker does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run_alone(work: Callable[[Job], Outcome], job: Job) -> Outcome:
    """In an empty context, since a forked worker inherits its parent's cores and progress bar."""
    return Context().run(work, job)
