"""Where stretches are simulated: on this machine's threads, or on a cluster."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any, Protocol

from ..errors import InputError
from .case import Case, run_stretches
from .simulation import Trial
from .tally import Counts

Stretches = list[tuple[int, int]]
Job = Any  # A future of either library.


class Workers(Protocol):
    count: int

    def submit(self, case: Case, snr_db: float, stretches: Stretches) -> Job: ...

    def result(self, job: Job) -> list[Counts]: ...

    def cancel(self, jobs: list[Job]) -> None: ...

    def close(self) -> None: ...


class LastTrial(threading.local):
    """Each thread keeps its trial for as long as the work is for the same point."""

    _key: object = None

    def get(self, key: object, make: Callable[[], Trial]) -> Trial:
        if key != self._key:
            self._trial, self._key = make(), key
        return self._trial


class Threads:
    def __init__(self, count: int | None = None) -> None:
        self.count = count or len(os.sched_getaffinity(0))
        self._pool = ThreadPoolExecutor(self.count)
        self._last = LastTrial()

    def submit(self, case: Case, snr_db: float, stretches: Stretches) -> Job:
        def run() -> list[Counts]:
            trial = self._last.get((case, snr_db), lambda: case.trial(snr_db))
            return run_stretches(trial, stretches)

        return self._pool.submit(run)

    def result(self, job: Job) -> list[Counts]:
        return list(job.result())

    def cancel(self, jobs: list[Job]) -> None:
        for job in jobs:
            job.cancel()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


@contextmanager
def open_workers(count: int | None, scheduler: str | None = None) -> Iterator[Workers]:
    workers: Workers
    if scheduler is None:
        workers = Threads(count)
    elif count is not None:
        raise InputError("--workers counts local threads; a cluster uses all that it has")
    else:
        from .cluster import Cluster

        workers = Cluster(scheduler)
    with closing(workers):
        yield workers
