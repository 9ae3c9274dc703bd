"""Tektronix .isf: the scope's answers to a preamble and a curve query, once for each channel."""

import re

import numpy as np

from ...errors import InputError
from ..meaning import PAIRS_WARNING, SPECTRUM
from ..source import HEAD_BYTES, MAX_CHANNELS, Contents, Source, checked_count, number, rate_of
from ..traces import Scale, Stored

_START = re.compile(rb"\s*:?(WFMP|WFMO|BYT_N)[A-Z]*[: ]", re.IGNORECASE)
_CURVE = re.compile(rb"[:;]CURVE? *", re.IGNORECASE)
_FIELD = re.compile(r'([A-Za-z_]+) +("[^"]*"|[^;]*)')
# A keyword may be written in full or cut down to these letters.
_KEYS = (
    *("BYT_N", "BYT_O", "BN_F", "ENC", "WFI", "NR_P", "PT_F"),
    *("XIN", "XUN", "YMU", "YOF", "YZE"),
)
_KINDS = {"RI": "i", "RP": "u", "FP": "f"}


def matches(source: Source) -> bool:
    return _START.match(source.head) is not None


def _fields(preamble: bytes) -> dict[str, str]:
    return {
        key: value.strip('" ')
        for word, value in _FIELD.findall(preamble.decode("latin-1"))
        for key in _KEYS
        if word.upper().startswith(key)
    }


def _trace(source: Source, fields: dict[str, str], start: int) -> tuple[Stored, int]:
    if fields.get("ENC", "").upper().startswith("ASC"):
        raise InputError("its curve is in ASCII; save it in binary, or as CSV")
    if fields.get("XUN", "s").lower() == "hz":
        raise InputError(SPECTRUM)
    code = _KINDS.get(fields.get("BN_F", "RI").upper(), "?") + fields.get("BYT_N", "?")
    if code not in ("i1", "i2", "i4", "u1", "u2", "u4", "f4", "f8"):
        raise InputError("its header is damaged: BN_FMT and BYT_NR give no sample type")
    dtype = np.dtype(("<" if fields.get("BYT_O", "").upper() == "LSB" else ">") + code)
    place, length = source.block(start)
    samples = length // dtype.itemsize
    if number(fields.get("NR_P", samples), "NR_PT") > samples:
        raise InputError(f"its header claims {fields['NR_P']} samples, and it holds {samples:,}")
    scale = Scale(
        gain=number(fields.get("YMU"), "YMULT"),
        offset=number(fields.get("YZE", 0), "YZERO"),
        zero=number(fields.get("YOF", 0), "YOFF"),
    )
    return Stored(source.file, place, samples, dtype, scale), place + length


def read(source: Source) -> Contents:
    names: list[str] = []
    traces, rates, notes, place = [], set(), set(), 0
    while (text := source.read(place, min(HEAD_BYTES, source.size - place))).strip(b"\0\r\n; "):
        curve = _CURVE.search(text)
        if curve is None:
            raise InputError("it is truncated or damaged: a header has no CURVE after it")
        fields = _fields(text[: curve.start()])
        trace, place = _trace(source, fields, place + curve.end())
        names.append(fields.get("WFI", "").split(",")[0].strip() or str(len(names)))
        checked_count(len(names), "channels", MAX_CHANNELS)
        traces.append([trace])
        rates.add(rate_of(number(fields.get("XIN", 0), "XINCR")))
        if fields.get("PT_F", "").upper().startswith("ENV"):
            notes.add(PAIRS_WARNING)
    if len(rates) > 1:
        raise InputError("its channels have different sample rates; save each in its own file")
    return Contents("Tektronix ISF", names, traces, rates.pop(), list(notes))
