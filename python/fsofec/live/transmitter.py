"""`fsofec live tx`: frames without pause, in time with the clock."""

from ..link import Link
from .endpoints import Outlet
from .pacer import Pacer
from .running import Status
from .sources import Source


class LiveTransmitter:
    def __init__(self, link: Link, source: Source) -> None:
        self._link = link
        self._source = source
        self._pacer = Pacer(link.sample_rate)

    def stop(self) -> None:
        self._pacer.stop()

    def run(self, outlet: Outlet) -> None:
        self._pacer.play(self._link.live_waveform(self._source.frames()), outlet)

    def status(self) -> Status:
        sender, pacer = self._source.sender, self._pacer
        return {
            "seconds": pacer.samples / self._link.sample_rate,
            "samples": pacer.samples,
            "late_seconds": pacer.late_seconds,
            "passes": self._source.passes,
            "datagrams": sender.datagrams,
            "dropped_datagrams": sender.dropped,
        }
