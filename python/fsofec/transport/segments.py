"""Segments: checked and scrambled groups of words. docs/air-format.md has the layout."""

import zlib
from enum import IntEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from ..arrays import Bits, Bytes, Integers
from ..bindings import random_words

HEADER = np.dtype([("check", ">u4"), ("number", ">u4"), ("size", ">u4"), ("source", ">u4")])
NUMBER_BITS = 28
_CHECK_BYTES = 4
# Short codes share a segment, so that its header stays a small part of it.
_LEAST_SEGMENT_BITS = 960


class Kind(IntEnum):
    """The top four bits of a header's number."""

    FILE = 0
    DATAGRAM = 1
    IDLE = 2
    END = 3
    FILE_REPAIR = 4
    PROTECTED = 5
    MODEM = 6


def padded(bits: Bits, length: int) -> Bits:
    """`bits`, with 0101... after them on the last axis."""
    filler = (np.arange(length - bits.shape[-1]) % 2).astype(np.uint8)
    return np.concatenate([bits, np.broadcast_to(filler, (*bits.shape[:-1], len(filler)))], axis=-1)


def headers(segments: Bytes) -> NDArray[np.void]:
    return np.ascontiguousarray(segments[:, : HEADER.itemsize]).view(HEADER).reshape(len(segments))


class SegmentLayout:
    def __init__(self, k: int) -> None:
        self.k = k
        self.words = -(-_LEAST_SEGMENT_BITS // k)
        self.size = self.words * k // 8
        self.payload = self.size - HEADER.itemsize

    def count(self, length: int) -> int:
        """How many segments so many bytes take. None need a header too."""
        return max(1, -(-length // self.payload))

    def seal(self, number: ArrayLike, size: ArrayLike, source: int, parts: Bytes) -> Bits:
        """The words of segments with these header fields, and a row of `parts` each."""
        header = np.zeros(len(parts), HEADER)
        header["number"], header["size"], header["source"] = number, size, source
        header_bytes = header.view(np.uint8).reshape(len(parts), -1)
        segments = np.concatenate([header_bytes, parts], axis=1)
        header["check"] = _checksums(segments)
        segments[:, : HEADER.itemsize] = header_bytes
        _scramble(segments)
        return padded(np.unpackbits(segments, axis=1), self.words * self.k).reshape(-1, self.k)


class SegmentReader:
    """Finds the intact segments in consecutive words. Their own check decides, not the decoder."""

    def __init__(self, layout: SegmentLayout) -> None:
        self._layout = layout
        self._recent: Bits = np.empty((0, layout.k), np.uint8)

    def read(self, words: Bits) -> Bytes:
        layout = self._layout
        words = np.concatenate([self._recent, words.reshape(-1, layout.k)])
        self._recent = words[max(0, len(words) - layout.words + 1) :]
        if len(words) < layout.words:
            return np.empty((0, layout.size), np.uint8)
        # A segment may start at any word.
        candidates = sliding_window_view(words.ravel(), layout.words * layout.k)[:: layout.k]
        segments = np.packbits(candidates[:, : 8 * layout.size], axis=1)
        _scramble(segments)
        return np.asarray(segments[headers(segments)["check"] == _checksums(segments)])


def _checksums(segments: Bytes) -> Integers:
    return np.array([zlib.crc32(segment.data) for segment in segments[:, _CHECK_BYTES:]], np.int64)


def _scramble(segments: Bytes) -> None:
    """Its own inverse. The check seeds the key, so that like segments look unlike on air."""
    body = segments[:, _CHECK_BYTES:]
    keys = random_words(headers(segments)["check"], -(-body.shape[1] // 8))
    body ^= keys.astype(">u8").view(np.uint8)[:, : body.shape[1]]
