"""Preambles and pilots."""

from collections.abc import Sequence

from ..bindings import FrameFormat, Random
from ..errors import InputError

MAX_PATTERN = 16384

BitPattern = str | Sequence[int]


def frame_format(
    payload: int,
    preamble: int | BitPattern = 256,
    pilot_length: int = 128,
    pilot_spacing: int = 512,
    pilot_pattern: BitPattern = "01",
    repeat_preamble: bool = True,
) -> FrameFormat:
    """Frames of `payload` bits. The pilot is `pilot_pattern`, repeated to `pilot_length` bits."""
    if not 0 <= pilot_length <= MAX_PATTERN:
        raise InputError(f"pilot_length must be from 0 to {MAX_PATTERN}, not {pilot_length}")
    pattern = _bits(pilot_pattern, "pilot_pattern")
    if len(pattern) > max(pilot_length, 2) and pilot_length > 0:
        raise InputError(
            f"pilot_pattern has {len(pattern)} bits, but pilot_length is {pilot_length}"
        )
    pilot = [pattern[i % len(pattern)] for i in range(pilot_length)]
    start = _balanced_bits(preamble) if isinstance(preamble, int) else _bits(preamble, "preamble")
    return FrameFormat(start, pilot, pilot_spacing, payload, repeat_preamble)


def _balanced_bits(length: int) -> list[int]:
    if not 16 <= length <= MAX_PATTERN:
        raise InputError(f"the preamble must have from 16 to {MAX_PATTERN} bits, not {length}")
    return [index % 2 for index in Random(length).permutation(length)]


def _bits(pattern: BitPattern, what: str) -> list[int]:
    digits = [str(bit) for bit in pattern if str(bit) not in " \t\n_,"]
    if not digits or not set(digits) <= {"0", "1"}:
        raise InputError(f"{what} must be written with 0 and 1 alone")
    return [int(digit) for digit in digits]
