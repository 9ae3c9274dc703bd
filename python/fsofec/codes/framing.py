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
    """Returns the layout of a frame, for the framer, frame sync and the demodulators.

    A frame is a preamble and a body. The body is the payload, with a pilot before each group of its
    bits. The result's `body` and `period` are the bits in a body and from one body to the next.

    Args:
        payload: The coded bits in a frame, usually the code's n times the interleaver's depth.
        preamble (default 256): A length from 16 to 16384 bits, for a fixed pseudo-random pattern,
            or the bits themselves as a string or a sequence.
        pilot_length (default 128): The bits in each pilot, or 0 for no pilots.
        pilot_spacing (default 512): The payload bits from one pilot to the next.
        pilot_pattern (default "01"): Bits as a string or a sequence, which are repeated to fill a
            pilot.
        repeat_preamble (default True): If false, only the first frame has a preamble.
    """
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
