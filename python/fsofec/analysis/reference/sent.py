"""Reading the sent symbols from a file."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import Integers, Reals, Samples
from ...captures import Capture
from ...errors import InputError
from ...progress import Warn
from ..store import Spool
from .pattern import LEVEL_COUNTS, Pattern

# With fewer symbols, a chance likeness cannot be told from a fit.
SHORTEST_LOOP = 63
_SAMPLE = 1 << 18
_CHUNK = 1 << 20
# Levels stand at least this many times as far apart as the widest of them is wide.
_LEAST_SEPARATION = 1.0
# And the gaps between them are this many times as wide as any within one.
_CLEAR_GAP = 3.5


def read_pattern(file: Capture, channel: str | None, warn: Warn) -> Pattern:
    """The file has one value for each symbol, or holds each for a whole number of values."""
    name = f"the reference {file.path}"
    if channel is not None or len(file.channels) > 1:
        name = f"channel {file.channel_name(channel)!r} of {name}"
    if file.is_complex:
        raise InputError(f"{name} is complex; it must hold bits or levels")
    if file.segments > 1:
        raise InputError(f"{name} has {file.segments:,} segments; it must be one run of symbols")
    if channel is None and (rows := _rows_of_bits(file)):
        return rows
    if channel is None and len(file.channels) > 1:
        warn(f"{name} is used; --reference-channel can choose among {', '.join(file.channels)}")
    replaced, values = file.replaced_samples, _spread_sample(file, channel)
    if file.replaced_samples > replaced:
        raise InputError(f"{name} has values that are not numbers")
    thresholds = _thresholds(values, name)
    numbers = Spool(np.uint8)
    for chunk in file.chunks(channel):
        numbers.append(np.searchsorted(thresholds, chunk))
    pattern = _one_a_symbol(Pattern(numbers.read, len(numbers), len(thresholds) + 1))
    if pattern.repeats_after < SHORTEST_LOOP:
        raise InputError(
            f"{name} repeats after {pattern.repeats_after} symbols, and it takes {SHORTEST_LOOP} "
            "to find it in a capture; to measure so short a pattern, leave the reference out"
        )
    return _one_turn(pattern)


def _one_turn(pattern: Pattern) -> Pattern:
    """A file may end in the middle of a turn, and the capture need not jump there."""
    turn = replace(pattern, length=pattern.repeats_after)
    if turn.length == pattern.length:
        return pattern
    for first in range(0, pattern.length, _CHUNK):
        own = pattern.read(first, min(first + _CHUNK, pattern.length))
        if not np.array_equal(own, turn.take(first, len(own))):
            return pattern
    return turn


def _rows_of_bits(file: Capture) -> Pattern | None:
    """Two to four columns of bits are the bits of one symbol in each row."""
    lengths = {file.segment_samples(0, name) for name in file.channels}
    if not 2 <= len(file.channels) <= 4 or len(lengths) > 1 or min(lengths) < SHORTEST_LOOP:
        return None
    bits = Spool(np.uint8)
    for rows in file.columns():
        if not np.isin(rows, (0, 1)).all():
            return None
        bits.append(rows)
    return Pattern(bits.read, len(bits), 2)


def _spread_sample(file: Capture, channel: str | None) -> Samples:
    """Values from all through the file, with its extremes."""
    share = min(1.0, _SAMPLE / max(file.segment_samples(0, channel), 1))

    def pieces() -> Iterator[Samples]:
        yield np.empty(0, np.float32)
        for chunk in file.chunks(channel):
            # A view would keep the whole chunk.
            yield chunk[: int(len(chunk) * share) + 1].copy()
            yield np.array([chunk.min(), chunk.max()])

    return np.concatenate(list(pieces()))


def _thresholds(values: Samples, name: str) -> Reals:
    """Values that lie close together are one level, as after a correction of the driver."""
    distinct = np.unique(values).astype(np.float64)
    if len(distinct) < 2:
        raise InputError(f"{name} never changes, so it holds no symbols")
    gaps = np.diff(distinct)
    widest = np.argsort(-gaps)
    for levels in LEVEL_COUNTS:
        cuts = np.sort(widest[: levels - 1])
        if len(cuts) == levels - 1 and _are_levels(distinct, cuts):
            return np.asarray(distinct[cuts] + gaps[cuts] / 2)
    kind = "values" if len(distinct) <= 2 * LEVEL_COUNTS[-1] else "or more values"
    raise InputError(
        f"{name} has {len(distinct):,} {kind} from {distinct[0]:.4g} to {distinct[-1]:.4g}, which "
        "are not 2, 4, 8 or 16 levels; give the bits or symbols, before any pulse shaping"
    )


def _are_levels(distinct: Reals, cuts: Integers) -> bool:
    lows, highs = distinct[np.r_[0, cuts + 1]], distinct[np.r_[cuts, -1]]
    least_gap = (lows[1:] - highs[:-1]).min()
    inner_gap = np.delete(np.diff(distinct), cuts).max(initial=0)
    return bool(
        least_gap > _LEAST_SEPARATION * (highs - lows).max() and least_gap > _CLEAR_GAP * inner_gap
    )


def _one_a_symbol(pattern: Pattern) -> Pattern:
    """A generator's file may hold each symbol for several samples."""
    changes = np.flatnonzero(np.diff(pattern.take(0, min(pattern.length, _CHUNK)))) + 1
    if len(changes) < SHORTEST_LOOP // 4 or (held := int(np.gcd.reduce(np.diff(changes)))) == 1:
        return pattern
    numbers, step = Spool(np.uint8), max(1, _CHUNK // held) * held
    for first in range(int(changes[0] % held), pattern.length, step):
        numbers.append(pattern.read(first, min(first + step, pattern.length))[::held])
    return Pattern(numbers.read, len(numbers), pattern.levels)
