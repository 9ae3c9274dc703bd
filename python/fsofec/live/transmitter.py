"""`fsofec live tx`: frames without pause, in time with the clock."""

import time
from threading import Event

from ..link import Link
from .endpoints import Outlet
from .running import Status
from .sources import Source

# A longer delay is written off, since making up for it would flood the receiver.
_MAX_LAG_SECONDS = 0.2


class LiveTransmitter:
    def __init__(self, link: Link, source: Source) -> None:
        self._link = link
        self._source = source
        self._stop = Event()
        self._samples = 0
        self._late_seconds = 0.0

    def stop(self) -> None:
        self._stop.set()

    def run(self, outlet: Outlet) -> None:
        start = time.monotonic()
        for samples in self._link.live_waveform(self._source.frames()):
            if len(samples):
                outlet.write(samples)
                self._samples += len(samples)
            if self._stop.is_set():
                return
            if outlet.keeps_time:
                continue
            due = start + self._late_seconds + self._samples / self._link.sample_rate
            if (lag := time.monotonic() - due) > _MAX_LAG_SECONDS:
                self._late_seconds += lag
            elif lag < 0:
                time.sleep(-lag)

    def status(self) -> Status:
        sender = self._source.sender
        return {
            "seconds": self._samples / self._link.sample_rate,
            "samples": self._samples,
            "late_seconds": self._late_seconds,
            "passes": self._source.passes,
            "datagrams": sender.datagrams,
            "dropped_datagrams": sender.dropped,
        }
