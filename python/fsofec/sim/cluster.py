"""Workers on a dask.distributed cluster, which reruns the jobs of a worker that dies."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from ..errors import InputError
from .case import Case, run_stretches
from .tally import Counts
from .workers import Job, LastTrial, Stretches

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30

_last = LastTrial()
_unpack = lru_cache(maxsize=1)(Case.unpack)


def _run(packed: bytes, snr_db: float, stretches: Stretches) -> list[Counts]:
    trial = _last.get((packed, snr_db), lambda: _unpack(packed).trial(snr_db))
    return run_stretches(trial, stretches)


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs dask.distributed: pip install 'gr-fsofec[dask]'"
            ) from None
        self._distributed: Any = distributed  # It is only partly typed.
        self._address = f"127.0.0.1:{address}" if address.isdigit() else address
        if not address.strip():
            raise InputError("--scheduler takes an address, such as tcp://127.0.0.1:8786")
        self._case: Case | None = None
        with self._reporting():
            self._client = self._distributed.Client(
                self._address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
            try:
                self._await_workers()
            except BaseException:
                self.close()
                raise

    def submit(self, case: Case, snr_db: float, stretches: Stretches) -> Job:
        with self._reporting():
            if case is not self._case:
                self._await_workers()
                # A task's result, unlike scattered data, survives the worker that holds it.
                self._case, self._packed = case, self._client.submit(bytes, case.pack())
            return self._client.submit(_run, self._packed, snr_db, stretches, pure=False)

    def result(self, job: Job) -> list[Counts]:
        with self._reporting():
            while True:
                try:
                    return list(job.result(timeout=_CONNECT_SECONDS))
                except self._distributed.TimeoutError:
                    self._await_workers()

    def cancel(self, jobs: list[Job]) -> None:
        for job in jobs:
            job.release()

    def close(self) -> None:
        self._client.close()

    def _await_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except self._distributed.TimeoutError:
            raise InputError(
                f"the cluster at {self._address} has had no worker for {_WORKER_SECONDS} s"
            ) from None
        self.count = max(1, sum(self._client.nthreads().values()))

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        # A worker can hand back any exception, such as ImportError where fsofec is missing.
        except Exception as error:
            raise InputError(
                f"the cluster at {self._address} failed: {type(error).__name__}: {error}"
            ) from error
