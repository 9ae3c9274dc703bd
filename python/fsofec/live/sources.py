"""What a live transmitter sends, a few milliseconds at a time."""

import itertools
import math
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from threading import Thread

from ..arrays import Bits
from ..errors import InputError
from ..link import Link
from ..transport.datagrams import MAX_DATAGRAM, DatagramSender
from ..transport.envelope import envelope_of
from ..transport.payload_format import read_message
from .running import udp_listener

# A receiver that is already waiting needs this long to connect, and then to let go of the last
# frames, which it holds until it has seen what follows them.
_IDLE_SECONDS = 0.4
_IDLE_SYMBOLS = 8192
_UDP_QUEUE_SECONDS = 0.5


class Source:
    """A file, standard input ("-"), UDP datagrams, or nothing."""

    def __init__(self, link: Link, payload: Path | None, udp: str | None, repeat: int) -> None:
        if payload is not None and udp is not None:
            raise InputError("give a payload or --udp, not both")
        self._link = link
        self._repeat = repeat
        self._error: OSError | None = None
        self._envelope = envelope_of(link)
        frame_seconds = self._envelope.frame_seconds
        held = math.ceil(link.framing.held_frames * (link.frame_seconds / frame_seconds))
        idle_seconds = max(_IDLE_SECONDS, _IDLE_SYMBOLS / link.symbol_rate)
        self._idle_frames = held + int(idle_seconds / frame_seconds)
        # Python's work is much the same for a frame as for several.
        self._batch = max(1, int(link.live_chunk / link.sample_rate / frame_seconds))
        queued_frames = (
            4 * self._batch if udp is None else 8 + int(_UDP_QUEUE_SECONDS / frame_seconds)
        )
        self.sender = DatagramSender.for_link(link, queued_frames * link.frame_words)
        self.passes = 0
        self._message = None
        self._reader: Callable[[], None] | None = None
        if udp is not None:
            self._socket = udp_listener(udp)
            self._reader = self._read_udp
        elif str(payload) == "-":
            self._reader = self._read_input
        elif payload is not None:
            self._message = read_message(link, payload, raw=False)

    def frames(self) -> Iterator[Bits]:
        return self._envelope.seal(self._pieces())

    def _pieces(self) -> Iterator[Bits]:
        yield from self._idle(self._idle_frames)
        if self._message is not None:
            for _ in range(self._repeat) if self._repeat else itertools.count():
                for frames in self._message.pieces():
                    for first in range(0, len(frames), self._batch):
                        yield frames[first : first + self._batch]
                self.passes += 1
        else:
            Thread(target=self._read, daemon=True).start()
            while not self.sender.ended:
                if self._error is not None:
                    raise InputError(f"cannot read the payload: {self._error.strerror}")
                yield self.sender.next_frames(self._batch)
            yield from self._idle(self.sender.flush_frames)
        yield from self._idle(
            self._idle_frames + self.sender.layout.words // self._link.frame_words
        )

    def _idle(self, frames: int) -> Iterator[Bits]:
        for left in range(frames, 0, -self._batch):
            yield self.sender.next_frames(min(left, self._batch))

    def _read(self) -> None:
        try:
            if self._reader is not None:
                self._reader()
        except OSError as error:
            self._error = error

    def _read_input(self) -> None:
        # Whole segments, and few: one lost codeword takes its whole datagram with it.
        size = min(self.sender.part_size * 10, MAX_DATAGRAM)
        while data := os.read(0, size):
            self.sender.put(data, wait=True)
        self.sender.end()

    def _read_udp(self) -> None:
        while True:
            self.sender.put(self._socket.recv(MAX_DATAGRAM))
