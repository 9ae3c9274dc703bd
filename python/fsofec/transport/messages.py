"""How a payload becomes the words of whole frames."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping

import numpy as np

from ..arrays import Bits
from ..errors import InputError
from ..link.link import Link
from .envelope import envelope_of
from .outer_code import file_repairs, file_shape
from .segments import SegmentLayout, padded

MAX_PAYLOAD = 2**30
_BATCH_BITS = 1 << 18

# By a file's CRC and the size of its segments.
OuterShapes = Mapping[tuple[int, int], int]


class Message(ABC):
    """A payload as so many `pieces` of `bits` each, which take a number of `frames`."""

    def __init__(self, link: Link, payload: bytes | memoryview, pieces: int, bits: int) -> None:
        self.link = link
        self._data = np.frombuffer(payload, np.uint8)
        self._count, self._bits = pieces, bits
        self.frames = -(-envelope_of(link).words_for(pieces) // link.frame_words)

    def as_heard(self, link: Link, outer_shapes: OuterShapes) -> "Message":
        """The same payload in the variant and with the outer code that were on air."""
        return self if link is self.link else RawMessage(link, self._data.tobytes())

    @abstractmethod
    def _pieces(self, first: int, end: int) -> Bits: ...

    def pieces(self) -> Iterator[Bits]:
        """All of them, in arrays of shape (frames, frame_words, bits)."""
        width, bits = self.link.frame_words, self._bits
        frames, step = -(-self._count // width), max(1, _BATCH_BITS // (width * bits))
        for first in range(0, frames, step):
            end = min(first + step, frames)
            yield self._pieces(first * width, end * width).reshape(-1, width, bits)

    def batches(self) -> Iterator[Bits]:
        """All the words, in arrays of shape (frames, frame_words, k)."""
        return envelope_of(self.link).seal(self.pieces())


class RawMessage(Message):
    """The payload's bits as they are, first bit highest, padded with 01."""

    def __init__(self, link: Link, payload: bytes) -> None:
        if not payload:
            raise InputError("the payload is empty, so --raw has no bits to send")
        bits = envelope_of(link).raw_bits
        super().__init__(link, payload, -(-8 * len(payload) // bits), bits)

    def _pieces(self, first: int, end: int) -> Bits:
        start, stop = first * self._bits, end * self._bits
        bits = np.unpackbits(self._data[start // 8 : -(-stop // 8)])[start % 8 :]
        return padded(bits[: stop - start], stop - start)


class FileMessage(Message):
    """Numbered, checked and scrambled segments, and then the outer code's repairs.

    The last frame fills up with repeats.
    """

    def __init__(self, link: Link, payload: bytes, outer_shape: int = 0) -> None:
        self._layout = layout = segment_layout(link)
        self._crc = zlib.crc32(payload)
        self._parts = np.zeros((layout.count(len(payload)), layout.payload), np.uint8)
        self._parts.reshape(-1)[: len(payload)] = np.frombuffer(payload, np.uint8)
        self._numbers = np.arange(len(self._parts))
        self._sizes = np.full(len(self._parts), len(payload))
        if link.profile.outer.overhead and not outer_shape:
            outer_shape = file_shape(len(self._parts), link.profile.outer)
        if outer_shape:
            numbers, repairs = file_repairs(self._parts, outer_shape)
            self._numbers = np.concatenate([self._numbers, numbers])
            self._sizes = np.concatenate([self._sizes, np.full(len(numbers), outer_shape)])
            self._parts = np.concatenate([self._parts, repairs])
        data = self._parts.reshape(-1)[: len(payload)]
        super().__init__(link, data.data, len(self._parts) * layout.words, layout.k)

    def as_heard(self, link: Link, outer_shapes: OuterShapes) -> Message:
        shape = outer_shapes.get((self._crc, segment_layout(link).payload), 0)
        return FileMessage(link, self._data.tobytes(), shape)

    def _pieces(self, first: int, end: int) -> Bits:
        words = self._layout.words
        at = np.arange(first // words, -(-end // words)) % len(self._parts)
        sealed = self._layout.seal(self._numbers[at], self._sizes[at], self._crc, self._parts[at])
        return sealed[first % words :][: end - first]


class PatternMessage(Message):
    """The link's test pattern, which is the same in every frame."""

    def __init__(self, link: Link, frames: int = 1) -> None:
        self._frame = link.test_pattern()
        super().__init__(link, b"", frames * len(self._frame), link.k)

    def _pieces(self, first: int, end: int) -> Bits:
        return self._frame.take(range(first, end), axis=0, mode="wrap")


def segment_layout(link: Link) -> SegmentLayout:
    return SegmentLayout(envelope_of(link).bits)
