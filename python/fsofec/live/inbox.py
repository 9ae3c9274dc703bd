"""The samples that have arrived and wait to be worked on."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from threading import Condition

import numpy as np

from ..arrays import Samples

_SECONDS = 0.6
_SILENT_SECONDS = 0.5
_LEAST, _MOST = 1 << 17, 1 << 25
_NOTHING: Samples = np.empty(0, np.float32)


class Inbox:
    """One thread puts and another takes. A radio cannot wait, so a full inbox drops and counts."""

    def __init__(self, sample_rate: float) -> None:
        self.capacity = int(min(max(_SECONDS * sample_rate, _LEAST), _MOST))
        self.samples = 0
        self.lost_samples = 0  # Before they got here.
        self.overrun_samples = 0
        self.error: Exception | None = None
        self.on_fill: Callable[[float], None] = lambda _fill: None
        self._last_arrival = time.monotonic()
        self._chunks: deque[Samples] = deque()
        self._waiting = 0
        self._changed = Condition()
        self._closed = False

    def put(self, samples: Samples, lost: int = 0) -> None:
        self._last_arrival = time.monotonic()
        self.on_fill(self._waiting / self.capacity)
        with self._changed:
            if self._closed:
                return
            self.lost_samples += lost
            if not len(samples):
                return
            if self._waiting >= self.capacity:
                self.overrun_samples += len(samples)
                return
            self._chunks.append(samples)
            self._waiting += len(samples)
            self.samples += len(samples)
            self._changed.notify()

    def close(self, error: Exception | None = None) -> None:
        """`chunks` ends once it has given what is waiting. Safe in a signal handler."""
        self.error = self.error or error
        self._closed = True

    def seconds_silent(self) -> float:
        return time.monotonic() - self._last_arrival

    def is_silent(self) -> bool:
        return self.seconds_silent() > _SILENT_SECONDS

    def chunks(self) -> Iterator[Samples]:
        """An empty chunk says that nothing has come for a moment."""
        while self._chunks or not self._closed:
            with self._changed:
                self._changed.wait_for(lambda: self._chunks, 0.1)
                samples = self._chunks.popleft() if self._chunks else _NOTHING
                self._waiting -= len(samples)
            yield samples
        if self.error is not None:
            raise self.error
