"""Tektronix arbitrary-waveform files: .wfmx, and the older .wfm that starts with MAGIC 1000."""

import re

import numpy as np

from ...errors import InputError
from ..source import Contents, Source, number, stated_rate
from ..traces import Scale, Stored

_WFMX = re.compile(rb'(?:\xef\xbb\xbf)?<DataFile\s+offset="(\d{1,12})"')
_MAGIC = re.compile(rb"MAGIC 1000\s*")


def matches(source: Source) -> bool:
    return bool(_WFMX.match(source.head) or _MAGIC.match(source.head))


def _read_wfm(source: Source, start: int) -> Contents:
    place, length = source.block(start)
    trailer = source.read(place + length, min(64, source.size - place - length))
    clock = re.search(rb"CLOCK *(\S+)\s", trailer)
    rate = stated_rate(number(clock[1].decode("latin-1"), "CLOCK")) if clock else None
    # Each sample is a float and a byte of markers.
    trace = Stored(source.file, place, length // 5, np.dtype("<f4"), stride=5)
    return Contents("Tektronix AWG WFM", ["0"], [[trace]], rate)


def _read_wfmx(source: Source, start: int) -> Contents:
    header = source.head[:start].decode("latin-1")
    # A setting that the file leaves open is written as NaN.
    fields = dict(re.findall(r"<(\w{1,40})[^<>]{0,80}>(?!NaN)([^<>\s]+)</", header))
    if fields.get("NumberFormat") != "Single" or fields.get("SignalFormat", "Real") != "Real":
        raise InputError("it is truncated, or its samples are not real single-precision numbers")

    def recommended(name: str, default: float) -> float:
        # The instrument's software has spelled these both ways.
        return number(fields.get(f"Recc{name}", fields.get(f"Rec{name}", default)), name)

    samples = int(number(fields.get("NumberSamples"), "NumberSamples"))
    source.require(start, samples * (5 if fields.get("MarkersIncluded") == "true" else 4))
    scale = Scale(recommended("Amplitude", 2) / 2, recommended("Offset", 0))
    trace = Stored(source.file, start, samples, np.dtype("<f4"), scale)
    return Contents("Tektronix WFMX", ["0"], [[trace]], stated_rate(recommended("SamplingRate", 0)))


def read(source: Source) -> Contents:
    if wfmx := _WFMX.match(source.head):
        return _read_wfmx(source, int(wfmx[1]))
    return _read_wfm(source, len(source.head) - len(source.head[10:].lstrip()))
