"""What a list of numbers stands for, by the same rules in every kind of file."""

import re
from collections.abc import Callable

import numpy as np

from .repair import MARK_THRESHOLD
from .source import Contents
from .traces import Samples, Scale

SPECTRUM = "it holds a spectrum, not volts against time"
PAIRS_WARNING = (
    "its values are pairs (minimum and maximum, or I and Q), read here one after another"
)
DECIBELS_WARNING = "not in volts; its values were read as they are"
# Settings that turn codes into volts, as SCPI preambles and netCDF name them.
GAIN_KEY = r"y[ _]?(?:inc(?:rement)?|mult?)|scale[ _]?factor"
OFFSET_KEY = r"y[ _]?(?:org?|orig(?:in)?|zero?)|add[ _]?offset"
ZERO_KEY = r"y[ _]?(?:ref(?:erence)?|off)"
X_UNIT_KEY = (
    r"(?:horizontal|h|x|x[ _-]?axis|wf[ _]?x)[ _]?(?:units?(?:[ _]?(?:label|string))?|dimension)"
)
Y_UNIT_KEY = r"(?:vertical|v|y|y[ _-]?axis)[ _]?units?(?:[ _]?label)?|units?(?:[ _]?string)?"
DECIBELS = r"dB(?:m|W|V|mV|uV|u|FS|c)?"
FIRST_SAMPLES = 4096

_SPECTRAL_AXIS = re.compile(
    r"(f|freqs?|frequen(cy|cies|z)|wavelengths?|lambda)?[\W_]*([kmgt]?hz|hertz|nm)?\W*", re.I
)
# In brackets or at the end, but not in "20 dB", which is an attenuator's value.
_DECIBELS_IN_NAME = re.compile(
    rf"(?:^|(?<!\d)[\W_]|(?<=[a-z])(?=dB))((?i:{DECIBELS}))(?:\W*$|[)\]])"
)
_QUADRATURE_NAMES = (("i", "q"), ("re", "im"), ("real", "imag"), ("real", "imaginary"))
_SHORTEST_AXIS = 8
# A table may be this wide before it must also be longer than it is wide.
_WIDEST_SHORT_TABLE = 16


def is_spectral(name_or_unit: str) -> bool:
    return bool(re.search(r"\w", name_or_unit) and _SPECTRAL_AXIS.fullmatch(name_or_unit))


def lies_on_its_side(rows: int, columns: int) -> bool:
    """Whether the rows of a table are its channels."""
    return columns > max(rows, _WIDEST_SHORT_TABLE)


def rises(values: Samples) -> bool:
    """As an axis does and a signal does not: never down, and up in most steps."""
    if len(values) < _SHORTEST_AXIS or values.dtype.kind == "c":
        return False
    with np.errstate(all="ignore"):
        steps = np.diff(values.astype(np.float64))
        return bool((steps >= 0).all() and (steps > 0).mean() > 0.6)


def are_codes(values: Samples) -> bool:
    """Whole numbers that span too much to be the volts of a saved scale."""
    if values.dtype.kind == "c":
        return False
    sizes = np.abs(values.astype(np.float64))
    sizes = sizes[sizes < MARK_THRESHOLD]
    return bool(sizes.size and (sizes % 1 == 0).all() and sizes.max() > 1)


def stored_scale(setting: Callable[[str], float | None]) -> Scale | None:
    """The scale for codes, from a function that gives the setting which a pattern names."""
    gain = setting(GAIN_KEY)
    return Scale(gain, setting(OFFSET_KEY) or 0.0, setting(ZERO_KEY) or 0.0) if gain else None


def unnamed_axis_doubts(interval: float) -> list[str]:
    """Captures have many samples a second, and spectra many hertz a row."""
    if interval <= 1:
        return []
    return [
        f"its first column steps by {interval:g} and has no unit; it was taken as seconds. "
        "If that is hertz, it holds a spectrum and not a signal"
    ]


def decibel_unit(name: str, unit: str) -> str:
    """The logarithmic unit that a channel's unit or name gives, or nothing."""
    match = _DECIBELS_IN_NAME.search(re.sub("(?i)\\bd b\\b", "dB", unit or name))
    return match[1] if match else ""


def doubts(contents: Contents) -> list[str]:
    """Warnings for channels that are read as a signal and may be something else."""
    has_no_fast_rate = (contents.sample_rate or 0) < 1
    notes = [
        f"channel {name} is in {unit}, {DECIBELS_WARNING}"
        + ". It may be a spectrum" * has_no_fast_rate
        for name, unit in zip(contents.names, decibel_units(contents), strict=True)
        if unit
    ]
    words = {re.split(r"[./_ ]", name.lower())[-1]: name for name in contents.names}
    notes += [
        f"channels {words[i]} and {words[q]} look like I and Q; they were read as two real signals"
        for i, q in _QUADRATURE_NAMES
        if i in words and q in words
    ]
    first = next(contents.traces[0][0].read(FIRST_SAMPLES), np.empty(0))
    if len(first) > 2 * _SHORTEST_AXIS and rises(first):
        notes.append(
            f"channel {contents.names[0]} only rises, as a time does; it was read as a signal"
        )
    return notes


def decibel_units(contents: Contents) -> list[str]:
    units = contents.units or [""] * len(contents.names)
    return [decibel_unit(name, unit) for name, unit in zip(contents.names, units, strict=True)]
