"""Sending samples in time with the clock."""

import time
from collections.abc import Iterable
from threading import Event

from ..arrays import Samples
from .endpoints import Outlet

# A longer delay is written off, since making up for it would flood the receiver.
_MAX_LAG_SECONDS = 0.2


class Pacer:
    def __init__(self, sample_rate: float) -> None:
        self.samples = 0
        self.late_seconds = 0.0
        self._sample_rate = sample_rate
        self._stop = Event()

    def stop(self) -> None:
        self._stop.set()

    def play(self, chunks: Iterable[Samples], outlet: Outlet) -> None:
        start = time.monotonic()
        for samples in chunks:
            if len(samples):
                outlet.write(samples)
                self.samples += len(samples)
            if self._stop.is_set():
                return
            if outlet.keeps_time:
                continue
            due = start + self.late_seconds + self.samples / self._sample_rate
            if (lag := time.monotonic() - due) > _MAX_LAG_SECONDS:
                self.late_seconds += lag
            elif lag < 0:
                time.sleep(-lag)
