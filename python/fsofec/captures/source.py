"""What a reader is given and what it returns."""

import io
import math
import os
import re
import struct
import tempfile
import weakref
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, Literal

from ..errors import InputError
from .traces import Trace

HEAD_BYTES = 1 << 16
MAX_CHANNELS = 1024
MAX_SEGMENTS = 1 << 20
SIGMF_LINK_KEY = "fsofec:link"


def _kept_open(descriptor: int, mode: Literal["rb", "r+b"]) -> BinaryIO:
    raw = io.FileIO(descriptor, mode, closefd=False)
    file = io.BufferedReader(raw) if mode == "rb" else io.BufferedRandom(raw)
    # Traces outlive their reader, so the descriptor goes with the last of them.
    weakref.finalize(file, _release, raw, descriptor)
    return file


def _release(raw: io.RawIOBase, descriptor: int) -> None:
    # Closed first, so that the buffer is not flushed into the next file to get this number.
    raw.close()
    os.close(descriptor)


def scratch_file() -> BinaryIO:
    """A nameless file for parsed or inflated samples, so that they need not fit in memory."""
    with tempfile.TemporaryFile() as file:
        return _kept_open(os.dup(file.fileno()), "r+b")


class Source:
    """An open file whose every read is checked against its size, so no header is trusted."""

    def __init__(self, path: Path, file: BinaryIO | None = None) -> None:
        if path.is_dir():
            raise InputError("it is a folder")
        if path.exists() and not path.is_file():
            raise InputError("it is a pipe or device; save the samples to a file first")
        self.path = path
        self.file = file or _kept_open(os.open(path, os.O_RDONLY), "rb")
        self.size = os.fstat(self.file.fileno()).st_size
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

    def block(self, start: int) -> tuple[int, int]:
        """The place and length of the data in the IEEE 488.2 block at `start`."""
        text = self.read(start, min(17, max(self.size - start, 2)))
        width = int(text[1:2], 16) if re.match(rb"#[1-9A-F]", text) else 0
        if not text[2 : 2 + width].isdigit():
            raise InputError("it is truncated or damaged: its samples have no length before them")
        place, length = start + 2 + width, int(text[2 : 2 + width])
        self.require(place, length)
        return place, length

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
    link_record: object = None  # What the file says of its link, as JSON that nobody has checked.
    units: Sequence[str] = ()  # Of each channel, where the file names them.


def checked_count(count: int, what: str, limit: int) -> int:
    if not 1 <= count <= limit:
        raise InputError(f"it claims {count:,} {what}; 1 to {limit:,} can be read")
    return count


def rate_of(interval: float) -> float | None:
    """The rate for a stated sample interval, without the last-digit noise of the division."""
    return float(f"{1 / interval:.13g}") if 1e-18 < interval < 1e9 else None


def stated_rate(rate: float) -> float | None:
    return float(rate) if 1e-9 < rate < 1e18 else None


def number(text: object, what: str) -> float:
    """A header field that must be a finite number."""
    try:
        value = float(str(text))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"its header is damaged: {what} is missing or not a number")
    return value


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
