"""GNU Radio's File Meta Sink: headers between the samples, or apart from them in NAME.hdr.

The few fields are found here by name, since PMT's own parser trusts the sizes that it is given.
"""

import re
import struct
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..source import MAX_SEGMENTS, Contents, Source, checked_count, numbered, stated_rate
from ..traces import Joined, Stored

FORMAT = "GNU Radio File Meta Sink"
_FIXED_BYTES = 149
_START = re.compile(rb"[\x07\x09]\x07\x02\0")
_TYPES = ("i1", "<i2", "<i4", "<i4", "<i8", "<f4", "<f8")
_DAMAGED = "it is truncated or damaged: a File Meta Sink header is impossible"


class _Kind(NamedTuple):
    """What every header of a file must agree on."""

    type: int
    item_bytes: int
    is_complex: bool
    rate: float


class _Part(NamedTuple):
    kind: _Kind
    start: int
    length: int
    seconds: int
    fraction: float


def matches(source: Source) -> bool:
    return bool(_START.match(source.head)) and b"\x07rx_rate" in source.head[:_FIXED_BYTES]


def header_path(samples: Path) -> Path:
    return samples.with_name(samples.name + ".hdr")


def _field(header: bytes, key: str, layout: str) -> tuple[float, ...]:
    mark = struct.pack(">BH", 2, len(key)) + key.encode()
    place = header.find(mark) + len(mark)
    if place < len(mark) or place + struct.calcsize(layout) > len(header):
        raise InputError(_DAMAGED)
    return struct.unpack_from(layout, header, place)


def _parts(headers: Source, is_detached: bool) -> Iterator[_Part]:
    place = data = 0
    while place < headers.size:
        header = headers.read(place, _FIXED_BYTES)
        header_bytes, length = (int(_field(header, key, ">xQ")[0]) for key in ("strt", "bytes"))
        code, item_bytes = (int(_field(header, key, ">xi")[0]) for key in ("type", "size"))
        if header_bytes < _FIXED_BYTES or not 0 <= code < len(_TYPES) or item_bytes < 1:
            raise InputError(_DAMAGED)
        is_complex = _field(header, "cplx", "B")[0] == 0
        kind = _Kind(code, item_bytes, is_complex, _field(header, "rx_rate", ">xd")[0])
        seconds, fraction = _field(header, "rx_time", ">6xQxd")
        place += header_bytes
        yield _Part(kind, data if is_detached else place, length, int(seconds), fraction)
        data += length
        place += 0 if is_detached else length
        # The length is filled in afterwards, so a writer that was killed leaves 0.
        if not length and not _START.match(headers.read(min(place, headers.size - 4), 4)):
            return


def _follows(part: _Part, earlier: _Part, items: int) -> bool:
    """Whether its time is that of so many items after `earlier`."""
    elapsed = (part.seconds - earlier.seconds) + (part.fraction - earlier.fraction)
    return abs(elapsed * part.kind.rate - items) < 0.5


def _runs(parts: list[_Part]) -> list[list[_Part]]:
    """The parts, grouped where each one's time follows from those before."""
    runs, run_bytes, size = [[parts[0]]], parts[0].length, parts[0].kind.item_bytes
    for last, part in pairwise(parts):
        # A tag other than rx_time starts a part too, and leaves the time as it was. The radio's
        # next stamp then covers the whole run.
        if not (
            (part.seconds, part.fraction) == (last.seconds, last.fraction)
            or _follows(part, last, last.length // size)
            or _follows(part, runs[-1][0], run_bytes // size)
        ):
            runs.append([])
            run_bytes = 0
        runs[-1].append(part)
        run_bytes += part.length
    return runs


def read(source: Source) -> Contents:
    is_detached = source.path.suffix == ".hdr"
    data = source.companion(source.path.with_suffix("")) if is_detached else source
    parts, notes = [], []
    for part in _parts(source, is_detached):
        data.require(part.start, part.length)
        parts.append(part)
        checked_count(len(parts), "headers", MAX_SEGMENTS)
    if (rest := data.size - parts[-1].start) > parts[-1].length:
        parts[-1] = parts[-1]._replace(length=rest)
        notes.append("its last header does not give the length, so it was read to its end")
    if not (parts := [part for part in parts if part.length]):
        raise InputError("it holds no samples")
    kind = parts[0].kind
    if any(part.kind[:3] != kind[:3] or abs(part.kind.rate - kind.rate) > 0 for part in parts):
        raise InputError("its sample rate or type changes on the way; record each to its own file")
    dtype = np.dtype(_TYPES[kind.type])
    width = dtype.itemsize * (1 + kind.is_complex)
    if kind.item_bytes % width:
        raise InputError(
            f"its items of {kind.item_bytes} bytes are not of the type that its header gives"
        )
    names, runs = numbered(kind.item_bytes // width), _runs(parts)
    checked_count(len(names) * len(parts), "segments over all channels", MAX_SEGMENTS)
    if len(runs) > 1:
        notes.append(f"its time stamps jump, so it was read as {len(runs):,} segments")
    if len(names) > 1:
        notes.append(f"its items are vectors, so it was read as {len(names)} channels")

    def stored(part: _Part, lane: int) -> Stored:
        items, start = part.length // kind.item_bytes, part.start + lane * width
        return Stored(data.file, start, items, dtype, stride=kind.item_bytes, pairs=kind.is_complex)

    traces = [
        [Joined([stored(part, lane) for part in run]) for run in runs] for lane in range(len(names))
    ]
    return Contents(FORMAT, names, traces, stated_rate(kind.rate), notes)
