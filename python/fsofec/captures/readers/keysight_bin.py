"""Keysight and Agilent .bin, and Rigol's .bin, which has the same layout."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..source import MAX_CHANNELS, MAX_SEGMENTS, Contents, Source, checked_count, label, rate_of
from ..traces import Stored

# The other kinds of buffer hold histogram counts or logic levels.
_ANALOG_BUFFERS = {1: "", 2: " max", 3: " min"}
_HERTZ = 6


class _Record(NamedTuple):
    name: str
    segment: int
    rate: float | None
    trace: Stored | None


def matches(source: Source) -> bool:
    return re.match(rb"(AG|RG)(0[1-3]|10)", source.head) is not None and b"\0" in source.head[:32]


def _records(source: Source) -> Iterator[_Record]:
    size_code = "Q" if source.head[2:4] == b"03" else "I"
    _, count = source.unpack(f"<{size_code}I", 4)
    place = 16 if size_code == "Q" else 12
    for index in range(checked_count(count, "waveforms", MAX_SEGMENTS)):
        length, buffers, points, interval, x_unit, name = source.unpack(
            "<I4xII16xd8xI60x16s", place
        )
        if length < 128:
            raise InputError("its header is damaged: a waveform header is too short")
        (segment,) = source.unpack("<I", place + 136) if length >= 140 else (0,)
        place += length
        for _ in range(checked_count(buffers, "buffers in one waveform", 64)):
            length, kind, width, size = source.unpack(f"<IHH{size_code}", place)
            if length < 12:
                raise InputError("its header is damaged: a data header is too short")
            place += length
            source.require(place, size)
            trace = None
            if kind in _ANALOG_BUFFERS and width == 4 and x_unit != _HERTZ:
                if points > size // 4 * buffers:
                    raise InputError(f"its header claims {points:,} samples for {size:,} bytes")
                trace = Stored(source.file, place, size // 4, np.dtype("<f4"))
            title = (label(name) or str(index + 1)) + _ANALOG_BUFFERS.get(kind, "")
            yield _Record(title, segment, rate_of(interval), trace)
            place += size


def _has_placeholder_header(source: Source) -> bool:
    """Some MSO5000 firmware writes the same sizes and interval whatever it captured."""
    return source.head[:4] == b"RG01" and source.unpack("<III28xd", 4) == (4168, 1, 144, 1e-12)


def _read_codes(source: Source) -> Contents:
    # One equal block for each channel, with 168 bytes of header and then 8-bit codes.
    source.require(168, 1)
    count = next(
        count
        for count in (4, 3, 2, 1)
        if all(source.read(i * (source.size // count), 4) == b"RG01" for i in range(count))
    )
    block = source.size // count
    source.require(168, block - 168)
    traces = [
        [Stored(source.file, i * block + 168, block - 168, np.dtype("u1"))] for i in range(count)
    ]
    note = "this Rigol firmware saves no scale or sample rate, so the values are converter codes"
    return Contents("Rigol BIN", [str(i + 1) for i in range(count)], traces, None, [note])


def read(source: Source) -> Contents:
    if _has_placeholder_header(source):
        return _read_codes(source)
    channels: dict[tuple[str, int], list[Stored]] = {}
    seen: Counter[tuple[str, int]] = Counter()
    left_out: dict[str, None] = {}
    rate = None
    for record in _records(source):
        if record.trace is None or (channels and record.rate != rate):
            left_out[record.name] = None
            continue
        rate = record.rate
        # A name that comes again is the next segment, unless its segment number repeats too.
        channels.setdefault((record.name, seen[record[:2]]), []).append(record.trace)
        seen[record[:2]] += 1
        checked_count(len(channels), "channels", MAX_CHANNELS)
    if not channels:
        raise InputError("it holds only logic, histogram or spectrum data")
    vendor = "Keysight" if source.head.startswith(b"AG") else "Rigol"
    contents = Contents(f"{vendor} BIN", [name for name, _ in channels], [*channels.values()], rate)
    if left_out:
        names = ", ".join(list(left_out)[:20])
        contents.warnings.append(f"left out, as not analog or at another sample rate: {names}")
    return contents
