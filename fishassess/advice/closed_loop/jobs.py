"""Runs blocks of simulations here, on several cores, or on a Dask cluster. The numbers are the same for each."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from fishassess.advice.closed_loop.loop import Paths, run_loop
from fishassess.common.errors import FishassessError, FitError, bad_input
from fishassess.common.progress import report_progress
from fishassess.common.text import Text
from fishassess.common.version import __version__
from fishassess.common.workers import run_jobs, worker_count

SECONDS_TO_CONNECT = 10
SECONDS_WITHOUT_WORKERS = 120


@dataclass(frozen=True)
class Job:
    """A pickled world, and a pickled strategy with its timetable. `seconds` is a rough cost.

    It holds all that it needs, so it can be run again if a worker is lost. It is pickled even when it stays in this
    process, since pickling changes the layout of arrays and with it the last digit of a sum.
    """

    world: bytes
    procedure: bytes
    seconds: float
    version: str = __version__


Runner = Callable[[Sequence[Job], Text], list[Paths]]


def run_job(job: Job, tell: Callable[[float], None] | None = None) -> Paths:
    if job.version != __version__:
        raise FitError(
            Text(
                "a worker has fishassess {theirs}, not {ours}; install the same release on the cluster",
                "un nodo tiene fishassess {theirs}, no {ours}; instale la misma versión en el clúster",
                theirs=__version__,
                ours=job.version,
            )
        )
    strategy, timetable = pickle.loads(job.procedure)
    return run_loop(pickle.loads(job.world), strategy, timetable, tell)


def run_locally(jobs: Sequence[Job], task: Text) -> list[Paths]:
    """In this process the progress moves year by year, since one block of refits can take long."""
    done, total = 0.0, sum(job.seconds for job in jobs)
    if worker_count(len(jobs), total / len(jobs)) > 1:
        return run_jobs(run_job, jobs, task, total / len(jobs))

    def tell(share: float) -> None:
        report_progress(task, (done + share * job.seconds) / total)

    found = []
    for job in jobs:
        found.append(run_job(job, tell))
        done += job.seconds
    return found


@contextmanager
def runner_for(scheduler: str | None) -> Iterator[Runner]:
    if scheduler is None:
        yield run_locally
        return
    try:
        import distributed
    except ImportError:
        cause = Text(
            "--scheduler needs Dask, which is not installed", "--scheduler necesita Dask, que no está instalado"
        )
        fix = Text("Run `pip install 'fishassess[cluster]'`.", "Ejecute `pip install 'fishassess[cluster]'`.")
        raise bad_input(cause, fix) from None
    dask: Any = distributed
    try:
        client = dask.Client(scheduler, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError):
        cause = Text(
            "no Dask scheduler answers at '{at}'", "ningún planificador de Dask responde en '{at}'", at=scheduler
        )
        fix = Text(
            "Give the address that `dask scheduler` prints, like tcp://HOST:8786.",
            "Indique la dirección que muestra `dask scheduler`, como tcp://HOST:8786.",
        )
        raise bad_input(cause, fix) from None
    try:
        yield partial(_run_on_cluster, dask, client)
    finally:
        client.close()


def _run_on_cluster(dask: Any, client: Any, jobs: Sequence[Job], task: Text) -> list[Paths]:
    """The scheduler gives the jobs of a lost worker to the others."""
    try:
        futures = [client.submit(run_job, job, pure=False) for job in jobs]
        while (done := sum(future.done() for future in futures)) < len(jobs):
            report_progress(task, done / len(jobs))
            client.wait_for_workers(1, timeout=SECONDS_WITHOUT_WORKERS)
            with suppress(TimeoutError), client.as_current():
                dask.wait([future for future in futures if not future.done()], 1, "FIRST_COMPLETED")
        return list(client.gather(futures))
    except FishassessError:
        raise
    except Exception as error:  # Dask has no common base for lost workers, lost connections and cancelled jobs.
        raise FitError(
            Text(
                "the cluster could not finish the work ({error}); check that it has workers with fishassess installed",
                "el clúster no pudo terminar el trabajo ({error}); revise que tenga nodos con fishassess instalado",
                error=f"{type(error).__name__}: {str(error)[:200]}",
            )
        ) from None
