"""Teledyne LeCroy .trc, with the acquisitions of a sequence as segments."""

import numpy as np

from ...errors import InputError
from ..meaning import SPECTRUM
from ..source import MAX_SEGMENTS, Contents, Source, checked_count, label, rate_of
from ..traces import EvenSegments, Scale, Stored


def matches(source: Source) -> bool:
    return b"WAVEDESC\0" in source.head[:64]


def read(source: Source) -> Contents:
    base = source.head.index(b"WAVEDESC")
    template = label(source.read(base + 16, 16))
    if not template.startswith("LECROY_2"):
        raise InputError(f"its template is {template!r}; LECROY_2_x can be read")
    order = "<" if source.read(base + 34, 1) == b"\1" else ">"
    is_word, _, *blocks, data_bytes = source.unpack(order + "2H7I", base + 32)
    total, _, first, last, _, sparsing, _, segments = source.unpack(order + "8i", base + 116)
    gain, offset, interval = source.unpack(order + "2f12xf", base + 156)
    (channel,) = source.unpack(order + "H", base + 344)
    if label(source.read(base + 244, 48)).lower() == "hz":
        raise InputError(SPECTRUM)

    dtype = np.dtype(order + ("i2" if is_word else "i1"))
    start = base + sum(blocks)
    source.require(start, data_bytes)
    segments = checked_count(max(segments, 1), "segments", MAX_SEGMENTS)
    if not 0 <= total * dtype.itemsize <= data_bytes or total % segments:
        raise InputError(
            f"its header claims {total:,} samples in {segments:,} segments and {data_bytes:,} bytes"
        )
    samples = total // segments
    if segments == 1 and 0 <= first < last < total:
        start, samples = start + first * dtype.itemsize, last + 1 - first
    trace = Stored(source.file, start, samples, dtype, Scale(gain, -offset))
    name = f"C{channel + 1}" if channel < 8 else label(source.read(base + 96, 16)) or "0"
    traces = [EvenSegments(trace, segments, samples * dtype.itemsize)]
    contents = Contents("LeCroy TRC", [name], traces, rate_of(interval))
    if sparsing > 1:
        contents.warnings.append(f"only one sample in {sparsing} was saved; check the sample rate")
    return contents
