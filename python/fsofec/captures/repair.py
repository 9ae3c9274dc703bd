"""Replacing over-range and invalid marks, which would otherwise swamp a receiver."""

from collections.abc import Callable, Iterator
from typing import TypeGuard

import numpy as np

from ..errors import InputError
from .traces import Samples, Stored, Trace

# SCPI instruments write 9.9e37 for infinity and 9.91e37 for "not a number".
MARK_THRESHOLD = 1e30
_SCPI_NAN = np.float32(9.91e37)


def _valid(chunk: Samples) -> Samples:
    with np.errstate(all="ignore"):
        return np.asarray(np.abs(chunk) < MARK_THRESHOLD)


def is_valid(chunk: Samples) -> bool:
    parts = chunk.view(np.float32)
    return bool(parts.min() > -MARK_THRESHOLD and parts.max() < MARK_THRESHOLD)


def has_no_marks(trace: Trace) -> TypeGuard[Stored]:
    """Its codes cannot hold one."""
    return isinstance(trace, Stored) and trace.largest < MARK_THRESHOLD


def _first_valid(trace: Trace) -> Samples:
    for chunk in trace.read(1 << 16):
        valid = chunk[_valid(chunk)]
        if valid.size:
            return np.asarray(valid[:1])
    raise InputError("every sample of the channel is over range or not a number")


def repaired(trace: Trace, size: int, found: Callable[[int], None]) -> Iterator[Samples]:
    """The trace's chunks, in which a mark is the highest, lowest or last valid value before it.

    Looking back only makes the result the same for every `size`. `found` gets counts of marks.
    """
    if has_no_marks(trace):
        yield from trace.read(size)
        return
    last: Samples | None = None
    low, high = np.inf, -np.inf
    for chunk in trace.read(size):
        parts = chunk.view(np.float32)
        least, most = float(parts.min()), float(parts.max())
        if not (least > -MARK_THRESHOLD and most < MARK_THRESHOLD):
            valid = _valid(chunk)
            found(chunk.size - int(np.count_nonzero(valid)))
            before = np.concatenate([_first_valid(trace) if last is None else last, chunk])
            latest = np.maximum.accumulate(np.where(valid, np.arange(1, chunk.size + 1), 0))
            held = before[latest]
            last = held[-1:].copy()
            if not trace.is_complex:
                least, most = float(held.min()), float(held.max())
                above = (chunk >= MARK_THRESHOLD) & (chunk != _SCPI_NAN)
                below = chunk <= -MARK_THRESHOLD
                highest = np.maximum(np.maximum.accumulate(held), np.float32(high))
                lowest = np.minimum(np.minimum.accumulate(held), np.float32(low))
                held[above], held[below] = highest[above], lowest[below]
            chunk = held
        else:
            last = chunk[-1:].copy()
        low, high = min(low, least), max(high, most)
        yield chunk
