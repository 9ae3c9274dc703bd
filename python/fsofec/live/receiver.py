"""`fsofec live rx`: decoding samples as they come."""

import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from threading import Lock

from ..arrays import Samples
from ..link import Link
from ..link.monitor import Monitor
from ..link.payloads import Payloads
from ..link.replay import Replay
from .governor import Governor
from .inbox import Inbox
from .outputs import Output
from .relay import inbox_status
from .running import Status

_SILENT_SECONDS = 0.5


class LiveReceiver:
    def __init__(
        self, link: Link, inbox: Inbox, chunks: Iterator[Samples], warn: Callable[[str], None]
    ) -> None:
        self._inbox = inbox
        # GNU Radio would sleep for 0.25 s on an empty chunk, and the next samples would pile up.
        self._replay = Replay(link, (chunk for chunk in chunks if len(chunk)), link.received_rate)
        receiver = self._replay.receiver
        inbox.on_fill = Governor(receiver.effort(), receiver.set_effort, warn).observe
        self._payloads = Payloads()
        self._assembler, self._datagrams = self._payloads.assembler, self._payloads.datagrams
        self._monitor = Monitor()
        self._lock = Lock()
        self._reported = time.monotonic(), 0
        self._rates = self._monitor.status()

    def run(self, output: Output) -> None:
        """Until the inbox closes, which this does itself when the output has all there is."""
        batches = iter(self._replay)
        try:
            for frames in batches:
                with self._lock:
                    self._monitor.add(frames)
                    datagrams = self._payloads.add(frames)
                    has_all = output.takes_bytes and self._has_all()
                for datagram in datagrams:
                    output.write(datagram)
                if output.closed_by_reader or has_all:
                    self._inbox.close()
        finally:
            self._inbox.close()  # The flowgraph cannot stop while it waits for samples.
            with self._lock:
                datagrams, file = self._payloads.finish(), self._assembler.best()
            for datagram in datagrams:
                output.write(datagram)
            if output.takes_bytes and not self._datagrams.datagrams:
                if file is not None:
                    output.write(file.data.data)
                elif self._datagrams.ended:
                    output.write(b"")

    def _has_all(self) -> bool:
        return self._datagrams.ended or self._assembler.has_complete_file()

    def status(self) -> Status:
        with self._lock:
            # A slow link may have no new frame since the last status.
            if self._monitor.seconds_unreported:
                self._rates = self._monitor.status()
            if self._inbox.seconds_silent() > _SILENT_SECONDS:
                self._monitor.locked = False
                self._rates = self._monitor.status()
            totals = self._totals()
        (then, before), self._reported = (
            self._reported,
            (time.monotonic(), totals["received_bytes"]),
        )
        throughput = 8 * max(0, totals["received_bytes"] - before) / (self._reported[0] - then)
        return {
            **self._rates,
            "throughput": throughput,
            "effort": self._replay.receiver.effort(),
            **totals,
        }

    def results(self) -> Status:
        file = None if self._datagrams.datagrams else self._assembler.best()
        return {
            "complete": self._datagrams.is_complete() if file is None else file.is_complete(),
            "missing": [] if file is None else file.missing(),
            **self._totals(),
        }

    def _totals(self) -> Status:
        file = None if self._datagrams.datagrams else self._assembler.best()
        return {
            "bytes": self._datagrams.bytes if file is None else len(file.data),
            "received_bytes": self._datagrams.bytes if file is None else file.received_bytes,
            "datagrams": self._datagrams.datagrams,
            "lost_datagrams": self._datagrams.lost,
            **asdict(self._monitor.totals),
            **inbox_status(self._inbox),
        }
