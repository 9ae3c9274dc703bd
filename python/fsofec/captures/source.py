"""What a reader is given and what it returns."""

import os
import struct
import weakref
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError
from .traces import Trace

Progress = Callable[[float], None]

HEAD_BYTES = 1 << 16
MAX_CHANNELS = 1024
MAX_SEGMENTS = 1 << 20


def no_progress(_fraction: float) -> None:
    """The progress callback of a caller who gave none."""


class Source:
    """An open file whose every read is checked against its size, so no header is trusted."""

    def __init__(self, path: Path) -> None:
        if path.is_dir():
            raise InputError("it is a folder")
        if path.exists() and not path.is_file():
            raise InputError("it is a pipe or device; save the samples to a file first")
        self.path = path
        descriptor = os.open(path, os.O_RDONLY)
        self.file: BinaryIO = os.fdopen(descriptor, "rb", closefd=False)
        # Traces outlive the reader, so the descriptor goes with the last of them.
        weakref.finalize(self.file, os.close, descriptor)
        self.size = os.fstat(descriptor).st_size
        self.head = self.read(0, min(self.size, HEAD_BYTES))

    def require(self, start: int, length: int, what: str = "samples") -> None:
        if start < 0 or length < 0:
            raise InputError(f"its header is damaged: it gives its {what} a negative size or place")
        if start + length > self.size:
            raise InputError(
                f"it is truncated, or its header claims too much: {start + length:,} bytes are "
                f"needed for its {what}, and the file holds {self.size:,}"
            )

    def read(self, start: int, length: int) -> bytes:
        self.require(start, length, "header")
        return os.pread(self.file.fileno(), length, start)

    def unpack(self, layout: str, start: int) -> tuple[Any, ...]:
        return struct.unpack(layout, self.read(start, struct.calcsize(layout)))

    def companion(self, path: Path) -> "Source":
        """The other file of a two-file format."""
        if not path.is_file():
            raise InputError(f"it needs {path.name} in the same folder")
        return Source(path)


@dataclass
class Contents:
    """What a reader found. `traces[channel][segment]` follows the order of `names`."""

    format: str
    names: Sequence[str]
    traces: Sequence[Sequence[Trace]]
    sample_rate: float | None = None
    warnings: list[str] = field(default_factory=list)


def checked_count(count: int, what: str, limit: int) -> int:
    if not 1 <= count <= limit:
        raise InputError(f"it claims {count:,} {what}; 1 to {limit:,} can be read")
    return count


def rate_of(interval: float) -> float | None:
    """The rate for a stated sample interval, without the last-digit noise of the division."""
    return float(f"{1 / interval:.14g}") if 1e-18 < interval < 1e9 else None


def numbered(count: int) -> list[str]:
    """Names for channels that have none."""
    return [str(index) for index in range(checked_count(count, "channels", MAX_CHANNELS))]


def label(field: bytes) -> str:
    """The text in a fixed-width, zero-padded header field."""
    return field.split(b"\0")[0].decode("latin-1").strip()


def distinct(names: Iterable[str]) -> tuple[str, ...]:
    """`names` with a count added to repeats, so that each channel can be asked for."""
    seen: dict[str, None] = {}
    for name in names:
        candidate, count = name, 1
        while candidate in seen:
            count += 1
            candidate = f"{name} ({count})"
        seen[candidate] = None
    return tuple(seen)
