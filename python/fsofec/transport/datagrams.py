"""Datagrams, and byte streams cut into them, on a link that never falls silent."""

import secrets
from collections import deque
from threading import Condition

import numpy as np

from ..arrays import Bits, Bytes
from ..errors import InputError
from ..link.link import Link
from .envelope import envelope_of
from .outer_code import INNER_HEADER, Segment, StreamProtector, block_shape
from .segments import HEADER, NUMBER_BITS, Kind, SegmentLayout, headers

MAX_DATAGRAM = 2**16 - 1
_NUMBERS = 1 << NUMBER_BITS


class DatagramSender:
    """One thread may put datagrams while another takes frames.

    `capacity` is how many segments may wait. A datagram is let in whenever fewer do.
    `outer_shape` is that of the outer code's blocks, if there is one.
    """

    def __init__(self, k: int, frame_words: int, capacity: int, outer_shape: int = 0) -> None:
        self.layout = SegmentLayout(k)
        self._protector = StreamProtector(outer_shape, self.layout.payload) if outer_shape else None
        self.part_size = self.layout.payload - (INNER_HEADER.size if outer_shape else 0)
        self.datagrams = self.bytes = self.dropped = 0
        self._frame_words = frame_words
        self._capacity = capacity
        # It tells a restarted sender's numbers from the old ones.
        self._source = secrets.randbits(32)
        self._waiting: deque[Segment] = deque()
        self._room = Condition()
        self._filler = Kind.IDLE
        self._fillers = 0
        self._words: Bits = np.empty((0, k), np.uint8)

    @classmethod
    def for_link(cls, link: Link, capacity: int) -> "DatagramSender":
        outer, shape, envelope = link.profile.outer, 0, envelope_of(link)
        if outer.overhead:
            words = outer.latency / envelope.frame_seconds * link.frame_words / (1 + outer.overhead)
            sources = int(min(max(words / SegmentLayout(envelope.bits).words, 1), outer.symbols))
            shape = block_shape(sources, outer)
        return cls(envelope.bits, link.frame_words, capacity, shape)

    @property
    def flush_frames(self) -> int:
        """How many frames it takes at most for a segment to be sent whole, with its repairs."""
        segments = 1 + (self._protector.length if self._protector else 0)
        return -(-segments * self.layout.words // self._frame_words)

    def put(self, datagram: bytes, wait: bool = False) -> None:
        """Without `wait`, a datagram that finds no room is dropped and counted."""
        if len(datagram) > MAX_DATAGRAM:
            raise InputError(f"a datagram holds at most {MAX_DATAGRAM} bytes, not {len(datagram)}")
        size = self.part_size
        with self._room:
            if not self._room.wait_for(
                lambda: len(self._waiting) < self._capacity, None if wait else 0
            ):
                self.dropped += 1
                return
            number = Kind.DATAGRAM << NUMBER_BITS | self.datagrams % _NUMBERS
            for offset in range(0, max(len(datagram), 1), size):
                self._waiting.append(
                    (number, len(datagram) << 16 | offset, datagram[offset : offset + size])
                )
            self.datagrams += 1
            self.bytes += len(datagram)

    def end(self) -> None:
        """From now on, say between datagrams that there will be no more."""
        self._filler = Kind.END

    @property
    def ended(self) -> bool:
        return self._filler is Kind.END and not self._waiting

    def next_frame(self) -> Bits:
        """Pieces of shape (frame_words, k), for the link's envelope."""
        return np.asarray(self.next_frames(1)[0])

    def next_frames(self, frames: int) -> Bits:
        """The same, of shape (frames, frame_words, k)."""
        words = frames * self._frame_words
        if (count := -(-(words - len(self._words)) // self.layout.words)) > 0:
            with self._room:
                numbers, sizes, parts = zip(
                    *(self._next_segment() for _ in range(count)), strict=True
                )
                self._room.notify()
            data = b"".join(part.ljust(self.layout.payload, b"\0") for part in parts)
            rows = np.frombuffer(data, np.uint8).reshape(count, -1)
            self._words = np.concatenate(
                [self._words, self.layout.seal(numbers, sizes, self._source, rows)]
            )
        taken, self._words = self._words[:words], self._words[words:]
        return taken.reshape(frames, self._frame_words, -1)

    def _next_segment(self) -> Segment:
        if self._protector is None:
            return self._next_source()
        return self._protector.next(self._next_source() if self._protector.wants_source else None)

    def _next_source(self) -> Segment:
        if self._waiting:
            return self._waiting.popleft()
        # The count makes each filler scramble differently.
        self._fillers += 1
        return self._filler << NUMBER_BITS | self.datagrams % _NUMBERS, self._fillers % 2**32, b""


class DatagramReceiver:
    """Gives each datagram once, whole and in order, and counts those that it cannot."""

    def __init__(self) -> None:
        self.datagrams = self.bytes = self.lost = 0
        self.ended = False
        self._source: int | None = None
        self._cut_short = False
        self._expected = 0
        self._partial = bytearray()

    @property
    def heard(self) -> bool:
        return self._source is not None

    def is_complete(self) -> bool:
        """The sender has said that it is done, and nothing is missing."""
        return self.ended and not (self.lost or self._cut_short)

    def add(self, segments: Bytes) -> list[bytes]:
        complete = []
        fields = headers(segments)
        # An idle segment that repeats the one before it says nothing, and they can be most of all.
        repeats = fields["number"] >> NUMBER_BITS == Kind.IDLE
        repeats[:1] = False
        for name in ("number", "source"):
            repeats[1:] &= fields[name][1:] == fields[name][:-1]
        for (_, number, size, source), segment in zip(
            fields[~repeats].tolist(), segments[~repeats], strict=True
        ):
            kind = number >> NUMBER_BITS
            if not Kind.DATAGRAM <= kind <= Kind.END or not self._advance(source, number):
                continue
            # A new sender that only idles does not take up the stream of the last.
            is_idle = kind == Kind.IDLE and not self._expected
            self.ended = kind == Kind.END or (self.ended and is_idle)
            length, offset = divmod(size, 1 << 16)
            if kind != Kind.DATAGRAM or offset != len(self._partial):
                continue
            self._partial += segment[HEADER.itemsize :].data
            if len(self._partial) >= length:
                complete.append(bytes(self._partial[:length]))
                self._partial.clear()
                self._expected += 1
                self.datagrams += 1
                self.bytes += length
        return complete

    def _advance(self, source: int, number: int) -> bool:
        """Move on to datagram `number`. False if it is past, as in a looped recording."""
        if source != self._source:
            self.lost += bool(self._partial)
            self._cut_short |= self._expected > 0 and not self.ended
            self._source, self._expected = source, 0
            self._partial.clear()
        elif (number - self._expected) % _NUMBERS >= _NUMBERS // 2:
            return False
        if skipped := (number - self._expected) % _NUMBERS:
            self.lost += skipped
            self._expected += skipped
            self._partial.clear()
        return True
