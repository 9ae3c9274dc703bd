"""Putting a file together from segments, in any order and over any number of captures."""

import zlib
from collections import defaultdict

import numpy as np

from ..arrays import Bytes, Flags, Integers
from .messages import MAX_PAYLOAD, OuterShapes
from .outer_code import Block, block_and_index, is_shape
from .segments import HEADER, NUMBER_BITS, Kind, headers

_MAX_FILES = 64
_LONGEST_SEGMENT = 1 << 20

# By the segments' size and the blocks' shape, and then by block.
Repairs = dict[tuple[int, int], dict[int, Block]]


class PartialFile:
    """Each variant of a link cuts a file into segments of its own size."""

    def __init__(self, length: int, crc: int) -> None:
        self.length = length
        self._crc = crc
        # Untouched pages cost no memory, so a long file costs only what has arrived.
        self._bytes = np.zeros(length + _LONGEST_SEGMENT, np.uint8)
        self._have: dict[int, Flags] = {}

    def _parts(self, size: int) -> tuple[Bytes, Flags]:
        count = max(1, -(-self.length // size))
        if size not in self._have:
            self._have[size] = np.zeros(count, bool)
        return self._bytes[: count * size].reshape(count, size), self._have[size]

    def add(self, indices: Integers, segments: Bytes) -> None:
        parts, have = self._parts(segments.shape[1])
        inside = indices < len(parts)
        parts[indices[inside]], have[indices[inside]] = segments[inside], True

    def repair(self, repairs: Repairs) -> None:
        for (size, shape), blocks in repairs.items():
            parts, have = self._parts(size)
            count = -(-len(parts) // (shape >> 16))
            for index, block in blocks.items():
                if index < count:
                    block.restore(parts[index::count], have[index::count])

    @property
    def data(self) -> Bytes:
        """The file at its full length, with zeros in the holes."""
        return self._bytes[: self.length]

    @property
    def received_bytes(self) -> int:
        return self.length - int(np.diff(self._holes()).sum())

    def missing(self) -> list[tuple[int, int]]:
        """Byte ranges: the first missing byte, and the one after the last."""
        return [(start, end) for start, end in self._holes().tolist()]

    def _holes(self) -> Integers:
        """Those that every size of segment has."""
        edges = [
            np.minimum(np.flatnonzero(np.diff(have, prepend=True, append=True)) * size, self.length)
            for size, have in self._have.items()
        ]
        places = np.unique(np.concatenate(edges))
        in_all = np.all([np.searchsorted(own, places, "right") % 2 for own in edges], axis=0)
        return np.asarray(places[np.diff(in_all, prepend=False)].reshape(-1, 2))

    def is_complete(self) -> bool:
        return not len(self._holes()) and zlib.crc32(self.data.data) == self._crc


class Assembler:
    def __init__(self) -> None:
        self.files: dict[tuple[int, int], PartialFile] = {}
        # By the file's CRC. They may come before any segment that tells its length.
        self._repairs: dict[int, Repairs] = defaultdict(lambda: defaultdict(dict))
        self._news = False

    @property
    def outer_shapes(self) -> OuterShapes:
        return {(crc, size): shape for crc, own in self._repairs.items() for size, shape in own}

    def repaired_files(self) -> list[PartialFile]:
        """With what the outer code can restore."""
        if self._news:
            for (_, crc), file in self.files.items():
                file.repair(self._repairs.get(crc, {}))
            self._news = False
        return list(self.files.values())

    def add(self, segments: Bytes) -> None:
        fields, data = headers(segments), segments[:, HEADER.itemsize :]
        kinds = fields["number"] >> NUMBER_BITS
        self._news |= len(segments) > 0
        for length, crc in dict.fromkeys(fields[kinds == Kind.FILE][["size", "source"]].tolist()):
            if length <= MAX_PAYLOAD and (
                len(self.files) < _MAX_FILES or (length, crc) in self.files
            ):
                if (length, crc) not in self.files:
                    self.files[length, crc] = PartialFile(length, crc)
                own = (kinds == Kind.FILE) & (fields["size"] == length) & (fields["source"] == crc)
                self.files[length, crc].add(fields["number"][own], data[own])
        for row in np.flatnonzero(kinds == Kind.FILE_REPAIR):
            _, number, shape, crc = fields[row].item()
            if is_shape(shape) and (len(self._repairs) < _MAX_FILES or crc in self._repairs):
                blocks = self._repairs[crc][data.shape[1], shape]
                block, index = block_and_index(number)
                if block not in blocks:
                    blocks[block] = Block(shape, data.shape[1])
                blocks[block].put(index, data[row])
