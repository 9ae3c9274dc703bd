"""Putting a file together from segments, in any order and over any number of captures."""

import zlib

import numpy as np

from ..arrays import Bytes, Integers
from .segments import HEADER, SegmentLayout, headers
from .transport import MAX_PAYLOAD

_MAX_FILES = 64


class PartialFile:
    def __init__(self, layout: SegmentLayout, length: int, crc: int) -> None:
        self._length = length
        self._crc = crc
        # Untouched pages cost no memory, so a long file costs only what has arrived.
        self._parts = np.zeros((layout.count(length), layout.payload), np.uint8)
        self._have = np.zeros(len(self._parts), bool)
        self._lacking = len(self._parts)

    def add(self, indices: Integers, parts: Bytes) -> None:
        self._parts[indices] = parts
        self._lacking -= len(np.unique(indices[~self._have[indices]]))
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
        return not self._lacking and zlib.crc32(self.data.data) == self._crc


class Assembler:
    def __init__(self, layout: SegmentLayout) -> None:
        self._layout = layout
        self.files: dict[tuple[int, int], PartialFile] = {}

    def has_complete_file(self) -> bool:
        return any(file.is_complete() for file in self.files.values())

    def best(self) -> PartialFile | None:
        """A complete file if there is one, and the one of which most has arrived."""
        return max(
            self.files.values(),
            key=lambda file: (file.is_complete(), file.received_bytes),
            default=None,
        )

    def add(self, segments: Bytes) -> None:
        header = headers(segments)
        for length, crc in dict.fromkeys(header[["size", "source"]].tolist()):
            # Other kinds of segment have numbers beyond any file.
            own = (header["size"] == length) & (header["source"] == crc)
            own &= header["number"] < self._layout.count(length)
            known = (length, crc) in self.files
            if (
                not own.any()
                or length > MAX_PAYLOAD
                or (not known and len(self.files) == _MAX_FILES)
            ):
                continue
            if not known:
                self.files[length, crc] = PartialFile(self._layout, length, crc)
            self.files[length, crc].add(header["number"][own], segments[own, HEADER.itemsize :])
