"""`fsofec live rx`: decoding samples as they come."""

import time
from collections.abc import Callable, Iterator
from threading import Lock

from ..arrays import Samples
from ..link import Link
from ..receive.reception import Reception
from ..receive.replay import Replay
from ..receive.results import common_results, counts, left_out
from ..units import counted
from .governor import Governor
from .inbox import Inbox
from .outputs import Output
from .relay import inbox_status
from .running import Status

_PATIENCE = 0.005


class LiveReceiver:
    def __init__(
        self, link: Link, inbox: Inbox, chunks: Iterator[Samples], warn: Callable[[str], None]
    ) -> None:
        self._inbox = inbox
        # GNU Radio would sleep for 0.25 s on an empty chunk, and the next samples would pile up.
        arrived = (chunk for chunk in chunks if len(chunk))
        self._replay = Replay(link, arrived, link.received_rate, patience=_PATIENCE)
        self._decoder = self._replay.chain.decoder
        inbox.on_fill = Governor(self._decoder.effort(), self._decoder.set_effort, warn).observe
        self.reception = Reception(link, endless=True)
        self._warn = warn
        self._lock = Lock()
        self._reported = time.monotonic(), 0
        self._recent = self.reception.recent()
        self._output_is_mixed = False

    def run(self, output: Output) -> None:
        """Until the inbox closes, which this does itself when the output has all there is."""
        batches = iter(self._replay)
        try:
            for frames in batches:
                with self._lock:
                    datagrams = self.reception.take(frames)
                self._pass_on(datagrams, output)
                if output.closed_by_reader or (output.takes_bytes and self._has_all()):
                    self._inbox.close()
        finally:
            self._inbox.close()  # The flowgraph cannot stop while it waits for samples.
            batches.close()
            with self._lock:
                datagrams = self.reception.end_recording(self._replay.observed())
            self._pass_on(datagrams, output)
            if output.takes_bytes:
                with self._lock:
                    self._finish(output)

    def _has_all(self) -> bool:
        with self._lock:
            return self.reception.complete or self.reception.payloads.datagrams.ended

    def _pass_on(self, datagrams: list[bytes], output: Output) -> None:
        if datagrams and output.takes_bytes:
            with self._lock:
                if self.reception.file and self.reception.complete:
                    return
        for datagram in datagrams:
            stored = self.reception.payloads.as_stored(datagram)
            output.write(stored if output.takes_bytes else datagram)

    def _finish(self, output: Output) -> None:
        """Datagrams have gone out as they came, but the payload may turn out to be a file."""
        if file := self.reception.file:
            if earlier := output.start_again():
                self._output_is_mixed = True
                self._warn(
                    f"the output has {counted(earlier, 'byte')} of datagrams before the file"
                )
            output.write(file.data.data)
        elif self.reception.is_stream:
            output.write(b"")
        for warning in [] if self._output_is_mixed else left_out(self.reception):
            self._warn(warning)

    def status(self) -> Status:
        with self._lock:
            is_silent = self._inbox.is_silent()
            # A slow link may have no new frame since the last status.
            if is_silent or self.reception.recent_seconds:
                self._recent = self.reception.recent(is_silent)
            totals = self._totals()
        (then, before), self._reported = (
            self._reported,
            (time.monotonic(), totals["received_bytes"]),
        )
        throughput = 8 * max(0, totals["received_bytes"] - before) / (self._reported[0] - then)
        return {
            **self._recent,
            "throughput": throughput,
            "effort": self._decoder.effort(),
            **totals,
        }

    def results(self) -> Status:
        """Once it has run."""
        result = common_results(self.reception) | dict(self._totals())
        return result | {"complete": result["complete"] and not self._output_is_mixed}

    def _totals(self) -> Status:
        length, received = self.reception.sizes()
        return {
            "bytes": length,
            "received_bytes": received,
            **counts(self.reception),
            **inbox_status(self._inbox),
        }
