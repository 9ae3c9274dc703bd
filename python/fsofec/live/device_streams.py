"""Moving samples between Python and a device's blocks, with no wait that lacks an end."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, Full, Queue
from threading import Event, Thread

import numpy as np
import pmt
from gnuradio import gr

from ..arrays import Samples
from ..errors import InputError
from ..link.chunk_source import ChunkSource
from . import device_log
from .devices import Blocks
from .inbox import Inbox
from .running import killable

_POLL_SECONDS = 0.1
_START_SECONDS = 30
_STALL_SECONDS = 4
# For the buffers that a driver fills before it passes them on.
_DRAIN_MARGIN_SECONDS = 0.3
_SILENCE_SECONDS = 0.01


def _start(graph: gr.top_block) -> None:
    """If a block fails to start, GNU Radio logs that and then waits for the block for ever."""
    causes: list[str] = []

    def start() -> None:
        try:
            graph.start()
        except (RuntimeError, ValueError) as error:
            causes.append(str(error))

    starter = Thread(target=start, daemon=True)
    starter.start()
    for _ in range(round(_START_SECONDS / _POLL_SECONDS)):
        starter.join(_POLL_SECONDS)
        started = not starter.is_alive()
        messages = device_log.new_messages()
        causes += [text.rpartition("]: ")[2] for text in messages if "ERROR thread[" in text]
        if causes:
            raise InputError(f"the device does not start: {causes[0]}")
        if started:
            return
    raise InputError(f"the device has not started in {_START_SECONDS} s")


@contextmanager
def _running(chain: Blocks) -> Iterator[None]:
    graph = gr.top_block("fsofec_device")
    graph.connect(*chain)
    with killable():
        _start(graph)
    try:
        yield
    finally:
        graph.stop()
        # A driver that has lost its device may never return.
        waiter = Thread(target=graph.wait, daemon=True)
        waiter.start()
        waiter.join(_STALL_SECONDS)


class DeviceOutlet:
    keeps_time = True

    def __init__(self, scale: float, sample_rate: float) -> None:
        self._scale = np.float32(scale)
        self._sample_rate = sample_rate
        self._queue: Queue[Samples] = Queue(2)
        self._closed = False
        # When the last sample written will have been played, and the longest that one has waited.
        self._played_at = 0.0
        self._queue_seconds = 0.0

    def write(self, samples: Samples, skipped: int = 0) -> None:
        try:
            self._queue.put(samples * self._scale, timeout=_STALL_SECONDS)
        except Full:
            raise InputError(
                f"the device has taken no samples for {_STALL_SECONDS} s{device_log.last_words()}"
            ) from None
        now = time.monotonic()
        self._played_at = max(self._played_at, now) + len(samples) / self._sample_rate
        self._queue_seconds = max(self._queue_seconds, self._played_at - now)

    def drain(self) -> None:
        """Push the last samples out with silence, since a stopped device drops its queue."""
        until = self._played_at + _DRAIN_MARGIN_SECONDS
        least = self._queue_seconds + _DRAIN_MARGIN_SECONDS
        silence = np.zeros(max(512, round(_SILENCE_SECONDS * self._sample_rate)), np.float32)
        pushed = 0.0
        while pushed < least or (time.monotonic() < until and pushed < least + _STALL_SECONDS):
            self.write(silence)
            pushed += len(silence) / self._sample_rate

    def close(self) -> None:
        self._closed = True

    def chunks(self) -> Iterator[Samples]:
        while not self._closed:
            with suppress(Empty):
                yield self._queue.get(timeout=_POLL_SECONDS)


@contextmanager
def device_outlet(
    chain: Blocks, scale: float, sample_rate: float, buffer_items: int
) -> Iterator[DeviceOutlet]:
    outlet = DeviceOutlet(scale, sample_rate)
    with _running([ChunkSource(outlet.chunks(), buffer_items), *chain]):
        try:
            yield outlet
            outlet.drain()
        finally:
            outlet.close()


class InboxSink(gr.sync_block):
    """A radio that keeps time stamps the first sample after an overflow, which shows the loss."""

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


def _watch(inbox: Inbox, done: Event) -> None:
    # Polls are counted, not seconds, so that a suspended process does not blame its device.
    silent_polls = 0
    while not done.wait(_POLL_SECONDS):
        silent_polls = silent_polls + 1 if inbox.seconds_silent() > _POLL_SECONDS else 0
        if silent_polls * _POLL_SECONDS >= _STALL_SECONDS:
            cause = f"the device has given no samples for {_STALL_SECONDS} s"
            inbox.close(InputError(cause + device_log.last_words()))
            return


@contextmanager
def feed_from_device(chain: Blocks, inbox: Inbox, sample_rate: float) -> Iterator[None]:
    done = Event()
    with _running([*chain, InboxSink(inbox, sample_rate)]):
        Thread(target=_watch, args=(inbox, done), daemon=True).start()
        try:
            yield
        finally:
            done.set()
