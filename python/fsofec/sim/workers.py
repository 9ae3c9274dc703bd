"""What simulates stretches, and this machine's threads as one such."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

from .case import Case, run_stretches
from .tally import Counts
from .trials import Trial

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
