"""Siglent .bin. It has no signature, so a layout matches if its settings are all possible."""

import math
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ..source import Contents, Source, stated_rate
from ..traces import Scale, Stored


@dataclass(frozen=True)
class _Layout:
    """Places in the header. The first three have one entry for each channel."""

    enabled: range
    volts_per_division: range
    offset: range
    length: int
    data: int
    # Later layouts: the probe factors, with the sample format 0x20 bytes further on.
    probes: int = 0


def _four(first: int, step: int) -> range:
    return range(first, first + 4 * step, step)


_VERSION_4 = _Layout(_four(8, 4), _four(0x18, 40), _four(0xB8, 40), 0x1EC, 0x1000, 0x244)
_LAYOUTS = (
    _VERSION_4,
    _Layout(_four(4, 4), _four(0x14, 40), _four(0xB4, 40), 0x1E8, 0x800, 0x240),
    _Layout(_four(0, 4), _four(0x10, 16), _four(0x50, 16), 0xF4, 0x800),
    _Layout(_four(0x44, 0xA4), _four(0xB4, 0xA4), _four(0xC4, 0xA4), 0xDD8, 0x932C),
    _Layout(_four(0x44, 0x7C), _four(0x90, 0x7C), _four(0xA0, 0x7C), 0xAA4, 0x8A60),
)


def _quantity(source: Source, place: int) -> float:
    """A value and its SI prefix, counted from yocto."""
    value, prefix = source.unpack("<dI", place)
    return float(value * 1000.0 ** (prefix - 8)) if prefix <= 16 else math.nan


def _flags(source: Source, layout: _Layout) -> list[int]:
    """Which channels are on; nothing if the file cannot have this layout."""
    is_version_4 = source.head.startswith(b"\4\0\0\0")
    if source.size < layout.length + 16 or (layout is _VERSION_4) != is_version_4:
        return []
    return [source.unpack("<I", place)[0] for place in layout.enabled]


def _fits(source: Source, layout: _Layout) -> bool:
    flags = _flags(source, layout)
    return (
        max(flags, default=0) == 1
        and 1e-3 < _quantity(source, layout.length + 4) < 1e13
        and 1e-9 < _quantity(source, layout.volts_per_division[flags.index(1)]) < 1e9
    )


def _has_no_analog(source: Source) -> bool:
    """Every channel is off, but the first still has a possible scale."""
    return any(
        set(_flags(source, layout)) == {0}
        and 1e-6 < _quantity(source, layout.volts_per_division[0]) < 1e4
        for layout in _LAYOUTS
    )


def matches(source: Source) -> bool:
    return any(_fits(source, layout) for layout in _LAYOUTS) or _has_no_analog(source)


def _scale(source: Source, layout: _Layout, channel: int, width: int) -> Scale:
    codes_per_division, probe = 25 * 256 ** (width - 1), 1.0
    if layout.probes:
        (probe,) = source.unpack("<d", layout.probes + 8 * channel)
        (divisions,) = source.unpack("<i", layout.probes + 0x28)
        (codes,) = source.unpack("<i", layout.probes + 0x2C + 4 * channel)
        if 1 <= divisions <= 20 and codes > 0:
            codes_per_division = codes
    probe = probe or 1.0
    gain = _quantity(source, layout.volts_per_division[channel]) / codes_per_division
    # Siglent's description adds the offset, but captures of known levels show it subtracted.
    offset = -_quantity(source, layout.offset[channel])
    return Scale(gain * probe, offset * probe, zero=256**width / 2)


def read(source: Source) -> Contents:
    layout = next((layout for layout in _LAYOUTS if _fits(source, layout)), None)
    if layout is None:
        raise InputError("it is a Siglent .bin with no analog channel, only logic or math")
    (samples,) = source.unpack("<I", layout.length)
    wide, big_endian = source.unpack("<BB", layout.probes + 0x20) if layout.probes else (0, 0)
    if wide > 1:
        raise InputError("its header is damaged: the sample width is impossible")
    dtype = np.dtype(f"{'>' if big_endian == 1 else '<'}u{1 + wide}")
    start = source.unpack("<I", 4)[0] if layout is _VERSION_4 else layout.data
    channels = [i for i, is_on in enumerate(_flags(source, layout)) if is_on]
    size = samples * dtype.itemsize
    source.require(start, len(channels) * size)
    traces = [
        [Stored(source.file, start + i * size, samples, dtype, _scale(source, layout, n, 1 + wide))]
        for i, n in enumerate(channels)
    ]
    rate = stated_rate(_quantity(source, layout.length + 4))
    contents = Contents("Siglent BIN", [f"CH{n + 1}" for n in channels], traces, rate)
    if source.size - start - len(channels) * size >= max(samples // 8, 1):
        contents.warnings.append("only CH1 to CH4 were read; the file holds more traces")
    return contents
