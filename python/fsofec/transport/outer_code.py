"""The erasure code across segments. docs/air-format.md has the layout.

Its segments say the shape of their block, so a receiver needs no [outer] section.
"""

import math
import struct
from functools import lru_cache

import numpy as np

from ..arrays import Bytes, Flags, Integers
from ..bindings import StaircaseCode
from ..errors import InputError
from ..link.schema import Outer
from .segments import HEADER, NUMBER_BITS, Kind, headers

MAX_BLOCKS = 1 << 12
# A protected segment carries the number and the size of the one inside it.
INNER_HEADER = struct.Struct(">II")
_LEAST_REPAIRS = 16
_MOST_SYMBOLS = 2**16 - 1

# Header number, header size, data.
Segment = tuple[int, int, bytes]


@lru_cache(maxsize=4)
def _code(shape: int) -> StaircaseCode:
    return StaircaseCode(*divmod(shape, 1 << 16))


def block_shape(sources: int, outer: Outer) -> int:
    """Sources and repairs in 16 bits each."""
    return sources << 16 | max(math.ceil(sources * outer.overhead), _LEAST_REPAIRS)


def is_shape(shape: int) -> bool:
    sources, repairs = divmod(shape, 1 << 16)
    return sources > 0 and _LEAST_REPAIRS <= repairs <= _MOST_SYMBOLS - sources


def block_and_index(number: int) -> tuple[int, int]:
    return number >> 16 & (MAX_BLOCKS - 1), number & 0xFFFF


def file_shape(segments: int, outer: Outer) -> int:
    if segments > outer.symbols * MAX_BLOCKS:
        raise InputError(
            f"this file needs outer.symbols of {-(-segments // MAX_BLOCKS):,} or more, "
            f"since the outer code has at most {MAX_BLOCKS} blocks"
        )
    return block_shape(-(-segments // -(-segments // outer.symbols)), outer)


def file_repairs(parts: Bytes, shape: int) -> tuple[Integers, Bytes]:
    """The numbers and the data of a file's repair segments.

    Segments are dealt to the blocks in turn, so that all of them share each fade.
    """
    sources = shape >> 16
    blocks = -(-len(parts) // sources)
    code = _code(shape)
    repairs = np.empty((code.repairs, blocks, parts.shape[1]), np.uint8)
    for block in range(blocks):
        own = parts[block::blocks]
        repairs[:, block] = code.encode(np.pad(own, ((0, sources - len(own)), (0, 0))))[sources:]
    places = np.arange(blocks) << 16 | sources + np.arange(code.repairs)[:, None]
    return Kind.FILE_REPAIR << NUMBER_BITS | places.ravel(), repairs.reshape(places.size, -1)


class Block:
    """The symbols of one block that have arrived."""

    def __init__(self, shape: int, size: int) -> None:
        self.sources, repairs = divmod(shape, 1 << 16)
        self.symbols = np.zeros((self.sources + repairs, size), np.uint8)
        self.arrived = np.zeros(len(self.symbols), bool)
        self._shape = shape
        self._tried_with = 0

    def put(self, index: int, symbol: Bytes) -> None:
        if index < len(self.arrived):
            self.symbols[index], self.arrived[index] = symbol, True

    def decode(self) -> None:
        count = int(self.arrived.sum())
        if count >= self.sources and count > self._tried_with:
            restored = _code(self._shape).decode(self.symbols, self.arrived)
            self.symbols[: self.sources], self.arrived[: self.sources] = restored
            self._tried_with = int(self.arrived.sum())

    def restore(self, parts: Bytes, have: Flags) -> None:
        """Fill in a file's segments of this block. Any further sources are zeros."""
        if have.all() or self.arrived[self.sources :].sum() < len(have) - have.sum():
            return
        own = slice(len(have))
        self.symbols[own][have], self.arrived[own] = parts[have], self.arrived[own] | have
        self.arrived[len(have) : self.sources] = True
        self.decode()
        new = self.arrived[own] & ~have
        parts[new], have[new] = self.symbols[own][new], True


class StreamProtector:
    """Numbers a stream's segments in blocks, and follows each block with its repairs."""

    def __init__(self, shape: int, size: int) -> None:
        self._shape, self._size = shape, size
        self.length = sum(divmod(shape, 1 << 16))
        self._symbols: list[bytes] = []
        self._sent = 0

    @property
    def wants_source(self) -> bool:
        return self._sent % self.length < self._shape >> 16

    def next(self, source: Segment | None) -> Segment:
        """`source` is needed if and only if `wants_source`."""
        block, index = divmod(self._sent, self.length)
        if not index:
            self._symbols.clear()
        if source is not None:
            symbol = INNER_HEADER.pack(*source[:2]) + source[2]
            self._symbols.append(symbol.ljust(self._size, b"\0"))
        elif index == len(self._symbols):
            rows = np.frombuffer(b"".join(self._symbols), np.uint8).reshape(index, -1)
            self._symbols += [row.tobytes() for row in _code(self._shape).encode(rows)[index:]]
        self._sent += 1
        number = Kind.PROTECTED << NUMBER_BITS | block % MAX_BLOCKS << 16 | index
        return number, self._shape, self._symbols[index]


class StreamRepairer:
    """Gives the segments inside protected ones, in order. After a gap they wait for repairs."""

    def __init__(self) -> None:
        self._identity = (0, 0, 0, 0)
        self._block: Block | None = None
        self._released = 0

    def add(self, segments: Bytes) -> list[Bytes]:
        fields = headers(segments)
        protected = fields["number"] >> NUMBER_BITS == Kind.PROTECTED
        batches = []
        for (_, number, shape, sender), symbol in zip(
            fields[protected].tolist(), segments[protected, HEADER.itemsize :], strict=True
        ):
            block, index = block_and_index(number)
            if (sender, block, shape, len(symbol)) != self._identity:
                batches += self.finish()
                self._identity = sender, block, shape, len(symbol)
                self._block = Block(shape, len(symbol)) if is_shape(shape) else None
                self._released = 0
            if self._block is not None:
                self._block.put(index, symbol)
        return batches + self._release(wait=True)

    def finish(self) -> list[Bytes]:
        """Give up on the gaps."""
        return self._release(wait=False)

    def _release(self, wait: bool) -> list[Bytes]:
        block = self._block
        if block is None or self._released == block.sources:
            return []
        block.decode()
        arrived = block.arrived[self._released : block.sources]
        count = int(arrived.argmin()) if wait and not arrived.all() else len(arrived)
        symbols = block.symbols[self._released :][:count][arrived[:count]]
        self._released += count
        # The check has done its work, and stays zero.
        fields = np.zeros((len(symbols), HEADER.itemsize), np.uint8)
        fields[:, 4:12] = symbols[:, : INNER_HEADER.size]
        fields[:, 12:] = list(self._identity[0].to_bytes(4, "big"))
        return [np.concatenate([fields, symbols[:, INNER_HEADER.size :]], axis=1)]
