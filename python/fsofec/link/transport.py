"""How a payload becomes the words of whole frames."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..arrays import Bits
from ..errors import InputError
from ..files import read_bytes
from .link import Link
from .segments import SegmentLayout, padded

MAX_PAYLOAD = 2**30
_BATCH_BITS = 1 << 18


class Message(ABC):
    """A payload as a number of `frames`."""

    def __init__(self, link: Link, payload: bytes, words: int) -> None:
        self.link = link
        self._data = np.frombuffer(payload, np.uint8)
        self.frames = -(-words // link.depth)

    @abstractmethod
    def _words(self, first: int, end: int) -> Bits: ...

    def batches(self) -> Iterator[Bits]:
        """All the words, in arrays of shape (frames, depth, k)."""
        depth, k = self.link.depth, self.link.k
        step = max(1, _BATCH_BITS // (depth * k))
        for first in range(0, self.frames, step):
            end = min(first + step, self.frames)
            yield self._words(first * depth, end * depth).reshape(-1, depth, k)


class RawMessage(Message):
    """The payload's bits as they are, first bit highest, padded with 01."""

    def __init__(self, link: Link, payload: bytes) -> None:
        if not payload:
            raise InputError("the payload is empty, so --raw has no bits to send")
        super().__init__(link, payload, -(-8 * len(payload) // link.k))

    def _words(self, first: int, end: int) -> Bits:
        start, stop = first * self.link.k, end * self.link.k
        bits = np.unpackbits(self._data[start // 8 : -(-stop // 8)])[start % 8 :]
        return padded(bits[: stop - start], stop - start)


class FileMessage(Message):
    """Numbered, checked and scrambled segments. The last frame fills up with repeats."""

    def __init__(self, link: Link, payload: bytes) -> None:
        self._layout = SegmentLayout(link.k)
        self._count = self._layout.count(len(payload))
        self._crc = zlib.crc32(payload)
        super().__init__(link, payload, self._count * self._layout.words)

    def _words(self, first: int, end: int) -> Bits:
        words, size = self._layout.words, self._layout.payload
        indices = np.arange(first // words, -(-end // words)) % self._count
        parts = np.zeros((len(indices), size), np.uint8)
        for row, index in zip(parts, indices, strict=True):
            part = self._data[index * size : (index + 1) * size]
            row[: len(part)] = part
        sealed = self._layout.seal(indices, len(self._data), self._crc, parts)
        return sealed[first % words :][: end - first]


def read_message(link: Link, path: Path, raw: bool) -> Message:
    payload = read_bytes(path, "payload", MAX_PAYLOAD)
    return RawMessage(link, payload) if raw else FileMessage(link, payload)
