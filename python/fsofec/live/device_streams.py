"""Moving samples between Python and a device's blocks."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, Full, Queue

import numpy as np
import pmt
from gnuradio import gr

from ..arrays import Samples
from ..errors import InputError
from ..link.chunk_source import ChunkSource
from .devices import Blocks
from .inbox import Inbox

_STALL_SECONDS = 10


@contextmanager
def _running(chain: Blocks) -> Iterator[None]:
    graph = gr.top_block("fsofec_device")
    graph.connect(*chain)
    try:
        graph.start()
    except RuntimeError as error:
        raise InputError(f"the device does not start: {error}") from error
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


class DeviceOutlet:
    keeps_time = True

    def __init__(self, amplitude: float) -> None:
        self._amplitude = np.float32(amplitude)
        self._queue: Queue[Samples] = Queue(2)

    def write(self, samples: Samples, skipped: int = 0) -> None:
        try:
            self._queue.put(samples * self._amplitude, timeout=_STALL_SECONDS)
        except Full:
            raise InputError(f"the device has taken no samples for {_STALL_SECONDS} s") from None

    def chunks(self) -> Iterator[Samples]:
        while True:
            samples = np.empty(0, np.float32)
            with suppress(Empty):
                samples = self._queue.get(timeout=0.1)
            yield samples


@contextmanager
def device_outlet(chain: Blocks, amplitude: float, buffer_items: int) -> Iterator[DeviceOutlet]:
    outlet = DeviceOutlet(amplitude)
    with _running([ChunkSource(outlet.chunks(), buffer_items), *chain]):
        yield outlet


class InboxSink(gr.sync_block):
    """UHD stamps the time on the first sample after an overflow, which shows how many it lost."""

    def __init__(self, inbox: Inbox, sample_rate: float) -> None:
        super().__init__(name="fsofec_inbox_sink", in_sig=[np.float32], out_sig=None)
        self._inbox = inbox
        self._sample_rate = sample_rate
        self._stamp: tuple[int, int, float] | None = None

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        samples = input_items[0].copy()
        lost = 0
        for tag in self.get_tags_in_window(0, 0, len(samples), pmt.intern("rx_time")):
            seconds, fraction = pmt.to_python(tag.value)
            if self._stamp is not None:
                offset, earlier, earlier_fraction = self._stamp
                elapsed = (seconds - earlier) + (fraction - earlier_fraction)
                lost += max(0, round(elapsed * self._sample_rate) - (tag.offset - offset))
            self._stamp = tag.offset, seconds, fraction
        self._inbox.put(samples, lost)
        return len(samples)


@contextmanager
def feed_from_device(chain: Blocks, inbox: Inbox, sample_rate: float) -> Iterator[None]:
    with _running([*chain, InboxSink(inbox, sample_rate)]):
        yield
