"""Tektronix oscilloscope .wfm, versions 1 to 3, with FastFrame frames as segments."""

import numpy as np

from ...errors import InputError
from ..meaning import PAIRS_WARNING
from ..source import MAX_SEGMENTS, Contents, Source, checked_count, label, rate_of
from ..traces import EvenSegments, Scale, Stored

# Where each version keeps its vertical axis, its time axis and its first curve record.
_PLACES = {b"1": (166, 478, 790), b"2": (168, 480, 792), b"3": (168, 488, 808)}
_TYPES = ("i2", "i4", "u4", "u8", "f4", "f8", "u1", "i1")
_VECTOR = 2


def matches(source: Source) -> bool:
    return source.head[:2] in (b"\x0f\x0f", b"\xf0\xf0") and b"WFM#" in source.head[2:7]


def read(source: Source) -> Contents:
    order = "<" if source.head[0] == 0x0F else ">"
    version = source.read(2, 8).strip(b":\0")[-1:]
    if version not in _PLACES:
        raise InputError("it is a Tektronix .wfm of an unknown version; versions 1 to 3 are read")
    vertical, horizontal, curve = _PLACES[version]
    _, first, end, frame_bytes = source.unpack(order + "4I", curve + 10)
    width, buffer = source.unpack(order + "BI", 15)
    (more_frames,) = source.unpack(order + "I", 72)
    (kind,) = source.unpack(order + "i", 122)
    (domain,) = source.unpack(order + "i", curve - 40)
    gain, offset = source.unpack(order + "2d", vertical)
    code, storage = source.unpack(order + "2I", vertical + 72)
    (interval,) = source.unpack(order + "d", horizontal)
    if kind != _VECTOR or domain != 0 or storage > 1:
        raise InputError("it holds a digital bus, spectrum or histogram, not volts against time")
    if code >= len(_TYPES) or int(_TYPES[code][1]) != width or not first <= end <= frame_bytes:
        raise InputError("its header is damaged: the sample type or curve limits are impossible")
    frames = checked_count(more_frames + 1, "frames", MAX_SEGMENTS)
    source.require(buffer, frames * frame_bytes)

    notes = [PAIRS_WARNING] if storage else []
    if frames > 1 and version != b"1" and source.unpack(order + "H", 154)[0]:
        notes.append("one frame is the scope's summary (average or envelope) of the others")
    # Each frame starts with samples that serve only the display's interpolation.
    dtype = np.dtype(order + _TYPES[code])
    trace = Stored(source.file, buffer + first, (end - first) // width, dtype, Scale(gain, offset))
    name = label(source.read(40, 32)) or "0"
    traces = [EvenSegments(trace, frames, frame_bytes)]
    return Contents("Tektronix WFM", [name], traces, rate_of(interval), notes)
