"""Turning the numbers of a text's channel into volts."""

from .. import meaning
from ..traces import Samples, Scale
from .header import Header
from .titles import Title, unit_of

_VOLTS_A_DIVISION = r"vertical scale|volts?[ _]?(?:/|per)[ _]?div(?:ision)?|v/div|vscale"
_GW_INSTEK_CODES_A_DIVISION = 25


def _arb_scale(header: Header) -> Scale | None:
    """A Keysight .arb holds codes that span its low and high levels."""
    low, high = header.number("^low level"), header.number("^high level")
    if low is None or high is None or low == high or not header.words("file format"):
        return None
    is_float = "float" in "".join(header.words("data type")).lower()
    return Scale((high - low) / 2 / (1 if is_float else 32767), (high + low) / 2)


def _code_scale(header: Header, channel: int, has_time: bool, notes: list[str]) -> Scale | None:
    if scale := meaning.stored_scale(lambda key: header.number(key, channel)):
        notes.append("its values are whole numbers, so the scale in its header was applied to them")
        return scale
    if not (division := header.number(_VOLTS_A_DIVISION, channel)):
        return None
    if header.number("memory length") and not has_time:
        notes.append(
            "its values are whole numbers, so they were taken as a GW Instek's codes, "
            f"{_GW_INSTEK_CODES_A_DIVISION} to a division"
        )
        return Scale(division / _GW_INSTEK_CODES_A_DIVISION)
    notes.append("its values are whole numbers and may be converter codes; they were read as volts")
    return None


def scale_of(
    header: Header, title: Title, channel: int, first: Samples, has_time: bool, notes: list[str]
) -> Scale:
    """`first` holds the first values of the channel, which is counted from 0."""
    if scale := _arb_scale(header):
        return scale
    if title.unit:
        return Scale(title.factor)
    if header.number("voltbase") is not None:
        notes.append("its values have no unit; they were taken as millivolts, as a Hantek saves")
        return Scale(1e-3)
    if meaning.are_codes(first) and (scale := _code_scale(header, channel, has_time, notes)):
        return scale
    return Scale((unit_of(header.y_unit(channel)) or ("", 1.0))[1])
