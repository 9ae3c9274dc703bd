"""How a payload becomes the words of whole frames. docs/air-format.md has the layout."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bits, Bytes, Integers
from ..bindings import random_words
from ..errors import InputError
from ..files import read_bytes
from .link import Link

MAX_PAYLOAD = 2**30
HEADER = np.dtype([("check", ">u4"), ("index", ">u4"), ("length", ">u4"), ("file_crc", ">u4")])
_CHECK_BYTES = 4
# Short codes share a segment, so that its header stays a small part of it.
_LEAST_SEGMENT_BITS = 960
_BATCH_BITS = 1 << 18


class SegmentLayout:
    def __init__(self, k: int) -> None:
        self.words = -(-_LEAST_SEGMENT_BITS // k)
        self.size = self.words * k // 8
        self.payload = self.size - HEADER.itemsize

    def count(self, length: int) -> int:
        """How many segments a file takes. An empty one needs a header too."""
        return max(1, -(-length // self.payload))


def headers(segments: Bytes) -> NDArray[np.void]:
    return np.ascontiguousarray(segments[:, : HEADER.itemsize]).view(HEADER).reshape(len(segments))


def checksums(segments: Bytes) -> Integers:
    return np.array([zlib.crc32(segment[_CHECK_BYTES:].data) for segment in segments], np.int64)


def scramble(segments: Bytes) -> None:
    """Its own inverse. The check seeds the key, so that like segments look unlike on air."""
    body = segments[:, _CHECK_BYTES:]
    keys = random_words(headers(segments)["check"], -(-body.shape[1] // 8))
    body ^= keys.astype(">u8").view(np.uint8)[:, : body.shape[1]]


def padded(bits: Bits, length: int) -> Bits:
    """`bits`, with 0101... after them on the last axis."""
    filler = (np.arange(length - bits.shape[-1]) % 2).astype(np.uint8)
    return np.concatenate([bits, np.broadcast_to(filler, (*bits.shape[:-1], len(filler)))], axis=-1)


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
        words, k = self._layout.words, self.link.k
        segments = self._segments(np.arange(first // words, -(-end // words)) % self._count)
        bits = padded(np.unpackbits(segments, axis=1), words * k)
        return bits.reshape(-1, k)[first % words :][: end - first]

    def _segments(self, indices: Integers) -> Bytes:
        size = self._layout.payload
        header = np.zeros(len(indices), HEADER)
        header["index"], header["length"], header["file_crc"] = indices, len(self._data), self._crc
        header_bytes = header.view(np.uint8).reshape(len(indices), -1)
        segments = np.zeros((len(indices), self._layout.size), np.uint8)
        segments[:, : HEADER.itemsize] = header_bytes
        for segment, index in zip(segments, indices, strict=True):
            part = self._data[index * size : (index + 1) * size]
            segment[HEADER.itemsize : HEADER.itemsize + len(part)] = part
        header["check"] = checksums(segments)
        segments[:, : HEADER.itemsize] = header_bytes
        scramble(segments)
        return segments


def read_message(link: Link, path: Path, raw: bool) -> Message:
    payload = read_bytes(path, "payload", MAX_PAYLOAD)
    return RawMessage(link, payload) if raw else FileMessage(link, payload)
