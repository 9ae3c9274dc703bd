"""Putting a file together from segments, in any order and over any number of captures."""

import zlib

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Bits, Bytes, Integers
from .transport import HEADER, MAX_PAYLOAD, SegmentLayout, checksums, headers, scramble

_MAX_FILES = 64


class PartialFile:
    def __init__(self, layout: SegmentLayout, length: int, crc: int) -> None:
        self._length = length
        self._crc = crc
        # Untouched pages cost no memory, so a long file costs only what has arrived.
        self._parts = np.zeros((layout.count(length), layout.payload), np.uint8)
        self._have = np.zeros(len(self._parts), bool)

    def add(self, indices: Integers, parts: Bytes) -> None:
        self._parts[indices] = parts
        self._have[indices] = True

    @property
    def data(self) -> Bytes:
        """The file at its full length, with zeros in the holes."""
        return self._parts.reshape(-1)[: self._length]

    @property
    def received_bytes(self) -> int:
        return self._length - sum(end - start for start, end in self.missing())

    def missing(self) -> list[tuple[int, int]]:
        """Byte ranges: the first missing byte, and the one after the last."""
        edges = np.flatnonzero(np.diff(self._have, prepend=True, append=True))
        edges = np.minimum(edges * self._parts.shape[1], self._length)
        return [(int(start), int(end)) for start, end in edges.reshape(-1, 2)]

    def is_complete(self) -> bool:
        return bool(self._have.all()) and zlib.crc32(self.data.data) == self._crc


class Assembler:
    def __init__(self, k: int) -> None:
        self._layout = SegmentLayout(k)
        self._recent: Bits = np.empty((0, k), np.uint8)
        self.files: dict[tuple[int, int], PartialFile] = {}

    def add(self, words: Bits) -> None:
        """Take consecutive words. A segment's own check decides, whatever the decoder said."""
        layout = self._layout
        words = np.concatenate([self._recent, words])
        self._recent = words[max(0, len(words) - layout.words + 1) :]
        if len(words) < layout.words:
            return
        # A segment may start at any word.
        candidates = sliding_window_view(words.ravel(), layout.words * words.shape[1])[
            :: words.shape[1]
        ]
        segments = np.packbits(candidates[:, : 8 * layout.size], axis=1)
        scramble(segments)
        self._store(segments[headers(segments)["check"] == checksums(segments)])

    def best(self) -> PartialFile | None:
        """A complete file if there is one, and the one of which most has arrived."""
        return max(
            self.files.values(),
            key=lambda file: (file.is_complete(), file.received_bytes),
            default=None,
        )

    def _store(self, segments: Bytes) -> None:
        header = headers(segments)
        for length, crc in dict.fromkeys(header[["length", "file_crc"]].tolist()):
            # Indices beyond the file are kept for other kinds of segment.
            own = (header["length"] == length) & (header["file_crc"] == crc)
            own &= header["index"] < self._layout.count(length)
            known = (length, crc) in self.files
            if (
                not own.any()
                or length > MAX_PAYLOAD
                or (not known and len(self.files) == _MAX_FILES)
            ):
                continue
            if not known:
                self.files[length, crc] = PartialFile(self._layout, length, crc)
            self.files[length, crc].add(header["index"][own], segments[own, HEADER.itemsize :])
