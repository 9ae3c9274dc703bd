"""Rates at which a signal may be keyed.

In a keyed signal, the components at f and at the symbol rate less f keep step. Squaring the
analytic signal multiplies all such pairs, and they add up to a line at the symbol rate.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ...arrays import Reals, Samples
from ..slicer import MIN_SYMBOLS

# As parts of the highest rate of an octave: around half of every rate in it.
_BAND = (0.1, 0.7)
_OVERSAMPLING = 2
_LINES_PER_OCTAVE = 3
_FLOOR_PIECES = 8
_FLOOR_BINS = 128
_PULL_IN = 2e-3
_SIDELOBES = 3
_ALIASES, _ALIAS_MARGIN = (0.25, 0.49), 1.2


@dataclass(frozen=True)
class Line:
    """`rate` is in symbols a sample. Noise reaches `surprise` about once in exp(surprise) tries."""

    rate: float
    surprise: float


def clock_lines(
    values: Samples, lowest: float, highest: float, with_aliases: bool = False
) -> list[Line]:
    """The strongest lines of each octave. `values` have mean 0 and a size of about 1."""
    size = fft.next_fast_len(_OVERSAMPLING * len(values), real=True)
    spectrum = fft.rfft(values, size)
    lowest = max(lowest, MIN_SYMBOLS / len(values))
    peaks = []
    while highest > lowest:
        first, end = (round(edge * highest * size) for edge in _BAND)
        band = spectrum[first:end]
        analytic = fft.ifft(band.astype(np.complex128), fft.next_fast_len(2 * len(band)))
        power = np.abs(fft.fft(analytic**2)) ** 2
        # A bin to spare on each side lets a peak lie on the octave's edge.
        start = int(max(highest / 2, lowest) * size) - 2
        octave = power[start - 2 * first : int(highest * size) + 3 - 2 * first]
        for place, surprise in _peaks(octave):
            peaks.append(Line((start + place) / size, surprise))
        highest /= 2
    lines: list[Line] = []
    for peak in sorted(peaks, key=lambda line: -line.surprise):
        # Clock recovery would pull a sidelobe in, and it might win with a wrong rate.
        reach = max(_PULL_IN * peak.rate, _SIDELOBES / len(values))
        if all(abs(peak.rate - line.rate) > reach for line in lines):
            lines.append(peak)
    return [line for line in lines if with_aliases or not _is_alias(spectrum, line.rate, size)]


def _is_alias(spectrum: NDArray[np.complex64], rate: float, size: int) -> bool:
    """With under 2 samples a symbol, the true line lies at 1 - `rate`, and is the clearer."""
    if not _ALIASES[0] < rate < _ALIASES[1]:
        return False

    def coherence(line: float) -> float:
        first = round(max(line / 4, line - 0.49) * size)
        band = spectrum[first : round(line * size) - first + 1].astype(np.complex128)
        pairs = band * band[::-1]
        return float(abs(pairs.sum()) / max(np.abs(pairs).sum(), 1e-30))

    return coherence(1 - rate) > _ALIAS_MARGIN * coherence(rate)


def _peaks(power: Reals) -> Iterator[tuple[float, float]]:
    """The highest peaks, between bins, and how far each stands out of the floor around it."""
    inner = power[1:-1]
    peaks = np.flatnonzero((inner > power[:-2]) & (inner >= power[2:])) + 1
    reach = max(_FLOOR_BINS, len(power) // _FLOOR_PIECES)
    for peak in peaks[np.argsort(-power[peaks])[:_LINES_PER_OCTAVE]]:
        floor = float(np.median(power[max(0, peak - reach) : peak + reach])) / math.log(2)
        before, top, after = np.sqrt(power[peak - 1 : peak + 2])
        shift = (before - after) / (2 * (before - 2 * top + after))
        excess = power[peak] / max(floor, 1e-12 * power[peak])
        yield float(peak + shift), float(excess - math.log(len(power)))
