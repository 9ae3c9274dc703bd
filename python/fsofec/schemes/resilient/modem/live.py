"""`fsofec live modem`: a modem between a packet port and two endpoints."""

import math
import select
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from threading import Event, Thread

import numpy as np

from ....arrays import Samples
from ....live.endpoints import Outlet
from ....live.governor import Governor
from ....live.inbox import Inbox
from ....live.pacer import Pacer
from ....live.packet_port import PacketPort
from ....live.relay import inbox_status
from ....live.running import Status
from ....receive.replay import Replay
from .core import ModemCore
from .throughput import Throughput

_POLL_MILLISECONDS = 100
_LEVEL_SECONDS = 0.05
_LEVEL_STEP = 7
# Waking threads costs more than the samples do. A device would queue such long pieces.
_CHUNKS_A_MESSAGE = 4


class LiveModem:
    def __init__(self, core: ModemCore, inbox: Inbox, warn: Callable[[str], None]) -> None:
        link = core.link
        self._core, self._inbox, self._warn = core, inbox, warn
        chain = core.receive_chain(link.received_rate)
        self._replay = Replay(link, self._levelled(), link.received_rate, chain=chain, patience=0)
        inbox.on_fill = Governor(chain.decoder.effort(), chain.decoder.set_effort, warn).observe
        self._pacer = Pacer(link.sample_rate)
        self._throughput = Throughput()
        self._done = Event()
        self._variance = 0.0
        self._refused = 0

    def run(self, outlet: Outlet, port: PacketPort) -> None:
        """Until the inbox closes."""
        chunk = self._core.link.live_chunk * (1 if outlet.keeps_time else _CHUNKS_A_MESSAGE)
        waveform = self._core.waveform(chunk)
        jobs = partial(self._pacer.play, waveform, outlet), partial(self._read, port)
        threads = [Thread(target=self._guarded, args=(job,)) for job in jobs]
        for thread in threads:
            thread.start()
        with closing(iter(self._replay)) as batches:
            try:
                for frames in batches:
                    for packet in self._core.take(frames):
                        self._deliver(packet, port)
            finally:
                self._inbox.close()  # The flowgraph cannot stop while it waits for samples.
                self._done.set()
                self._pacer.stop()
                for thread in threads:
                    thread.join()

    def _guarded(self, job: Callable[[], None]) -> None:
        try:
            job()
        except Exception as error:
            self._inbox.close(error)

    def _read(self, port: PacketPort) -> None:
        waiting = select.poll()
        waiting.register(port, select.POLLIN)
        while not self._done.is_set():
            if waiting.poll(_POLL_MILLISECONDS):
                with suppress(BlockingIOError):
                    self._core.send(*port.read())

    def _deliver(self, packet: bytes, port: PacketPort) -> None:
        try:
            port.write(packet)
        except OSError as error:
            if not self._refused:
                self._warn(f"a packet from the other end could not be passed on: {error.strerror}")
            self._refused += 1

    def _levelled(self) -> Iterator[Samples]:
        """The samples, whose level is something to aim by before there is any lock."""
        for chunk in filter(len, self._inbox.chunks()):
            weight = min(1.0, len(chunk) / self._core.link.received_rate / _LEVEL_SECONDS)
            with np.errstate(all="ignore"):
                variance = float(chunk[::_LEVEL_STEP].var())
            if math.isfinite(variance):
                self._variance += weight * (variance - self._variance)
            yield chunk

    def status(self) -> Status:
        status = self._throughput.added_to(self._core.status())
        is_silent = not self._inbox.samples or self._inbox.is_silent()
        if is_silent and status["state"] == "dark":
            status["state"] = "waiting"
        has_level = self._variance > 0 and not is_silent
        status["send"]["late_seconds"] = self._pacer.late_seconds
        status["receive"] |= {
            "level_db": 10 * math.log10(self._variance) if has_level else math.nan,
            "refused_packets": self._refused,
            **inbox_status(self._inbox),
        }
        return status
