"""Counting bit errors against a pseudo-random binary sequence.

The bits are compared with a generator that runs freely from a clean seed. Checking each bit
against those received before it would count every error three times.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .. import bindings
from ..arrays import Bits
from ..errors import InputError

# Order n and m of the polynomials x^n + x^m + 1.
POLYNOMIALS = {7: 6, 9: 5, 15: 14, 23: 18, 31: 28}

_CHUNK = 1 << 16
_WINDOW = 256
_LOST_ERRORS = 0.25
# Unrelated bits fail half of the parity checks; this many fail at a BER of 0.17.
_HOPELESS_CHECKS = 0.35
_SEEDS_TRIED = 8

ReadBits = Callable[[int, int], Bits]


@dataclass(frozen=True)
class PrbsCount:
    bits: int = 0
    errors: int = 0
    slips: int = 0

    def __add__(self, other: "PrbsCount") -> "PrbsCount":
        return PrbsCount(
            self.bits + other.bits, self.errors + other.errors, self.slips + other.slips
        )


@dataclass(frozen=True)
class Sequence:
    """b[i + order] = b[i] ^ b[i + tap], with `seed` at `position`, and perhaps inverted."""

    tap: int
    inverted: int
    position: int
    seed: Bits

    def bits(self, first: int, end: int) -> Bits:
        order = len(self.seed)
        weights = _power_of_x((first - self.position) % (2**order - 1), order, self.tap)
        state = np.correlate(self._run(self.seed, 2 * order - 1), weights) & 1
        return self._run(state.astype(np.uint8), end - first) ^ np.uint8(self.inverted)

    def _run(self, state: Bits, length: int) -> Bits:
        return bindings.prbs(state, len(state) - self.tap, length)


def check_order(order: int) -> None:
    if order not in POLYNOMIALS:
        raise InputError(f"--prbs must be one of {', '.join(map(str, POLYNOMIALS))}, not {order}")


def count_errors(
    read: ReadBits, length: int, order: int, progress: Callable[[float], None] = lambda _: None
) -> PrbsCount:
    """Counts nothing if the sequence is nowhere in the `length` bits that `read` gives."""
    total, done, current = PrbsCount(), 0, None
    for position, following in _locks(read, length, order, lambda part: progress(part / 2)):
        if current is not None:
            change = _change_point(read, max(done, position - _CHUNK), position, current, following)
            total += _compare(read, done, change, current) + PrbsCount(slips=1)
            done = change
        current = following
    if current is None:
        return total
    for first in range(done, length, 16 * _CHUNK):
        total += _compare(read, first, min(first + 16 * _CHUNK, length), current)
        progress((1 + first / length) / 2)
    return total


def first_lock(bits: Bits, order: int) -> Sequence | None:
    """The sequence that these bits follow, from the first place where they are clean enough."""
    locks = _locks(lambda first, end: bits[first:end], len(bits), order, lambda _: None)
    return next((sequence for _, sequence in locks), None)


def _compare(read: ReadBits, first: int, end: int, sequence: Sequence) -> PrbsCount:
    spans = ((start, min(start + _CHUNK, end)) for start in range(first, end, _CHUNK))
    errors = sum(int(np.count_nonzero(read(*span) != sequence.bits(*span))) for span in spans)
    return PrbsCount(end - first, errors)


def _change_point(read: ReadBits, first: int, end: int, old: Sequence, new: Sequence) -> int:
    """Where going over from one sequence to the other leaves the fewest errors."""
    bits = read(first, end)
    lead = (bits != old.bits(first, end)).astype(np.int64) - (bits != new.bits(first, end))
    return first + int(np.concatenate([[0], np.cumsum(lead)]).argmin())


def _locks(
    read: ReadBits, length: int, order: int, progress: Callable[[float], None]
) -> Iterator[tuple[int, Sequence]]:
    """Each new alignment, and a position that it has reached. A fade alone brings no new one."""
    if length < 3 * order:
        return
    current, first = None, 0
    while first < length:
        end = min(first + _CHUNK, length)
        starts = np.arange(first, end, _WINDOW)
        if current is not None:
            wrong = np.add.reduceat(read(first, end) != current.bits(first, end), starts - first)
            starts = starts[wrong > _LOST_ERRORS * np.minimum(end - starts, _WINDOW)]
        first = end
        for start in starts.tolist():
            stop = min(start + 2 * _WINDOW, length)
            start = max(0, min(start, stop - _WINDOW))
            found = _lock(read(start, stop), start, order)
            if found and not (current and _are_same(found, current)):
                current, first = found, stop
                yield stop, found
                break
        progress(first / length)


def _are_same(one: Sequence, other: Sequence) -> bool:
    return np.array_equal(one.bits(0, _WINDOW), other.bits(0, _WINDOW))


def _lock(bits: Bits, position: int, order: int) -> Sequence | None:
    # Generators differ in which way the register shifts, so both directions are in use.
    for tap in (order - POLYNOMIALS[order], POLYNOMIALS[order]):
        checks = bits[:-order] ^ bits[tap : tap - order] ^ bits[order:]
        inverted = int(2 * np.count_nonzero(checks) > len(checks))
        failed = np.flatnonzero(checks != inverted)
        if (share := len(failed) / len(checks)) > _HOPELESS_CHECKS:
            continue
        # The longest runs of passed checks are the likeliest to hold no error.
        edges = np.concatenate([[-1], failed, [len(checks)]])
        runs = np.argsort(-np.diff(edges))[:_SEEDS_TRIED]
        seeds = [
            Sequence(tap, inverted, position + start, bits[start:][:order] ^ np.uint8(inverted))
            for start in ((edges[runs] + edges[runs + 1] + 1) // 2).tolist()
        ]
        errors = [
            (float(np.mean(seed.bits(position, position + len(bits)) != bits)), index)
            for index, seed in enumerate(seeds)
            if seed.seed.any()
        ]
        # An error fails three checks. A wrong seed makes more errors than the checks explain.
        if errors and min(errors)[0] <= 0.55 * share:
            return seeds[min(errors)[1]]
    return None


def _power_of_x(exponent: int, order: int, tap: int) -> Bits:
    """The coefficients of x^exponent modulo the polynomial, which jump a generator ahead."""
    value = 1
    for digit in f"{exponent:b}":
        # Squaring over GF(2) spreads the coefficients apart.
        value = int(f"{value:b}", 4) << int(digit)
        while excess := value >> order:
            value = (value & (2**order - 1)) ^ excess ^ (excess << tap)
    return np.array([value >> power & 1 for power in range(order)], np.uint8)
