"""Finding where a stretch of a capture and a pattern agree."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from ...arrays import Samples
from ..store import Segment
from .pattern import Pattern

PROBE, LONGEST_PROBE = 512, 4096
_TRANSFORM = 1 << 15
_STEP = _TRANSFORM - LONGEST_PROBE
# Bits have six grouped readings, which would each fill as much memory.
_KEPT_SPECTRA, _KEPT_OF_GROUPED = 40, 2
_WHITENING_TAPS = 6
# In deviations, over the highest peak that chance is expected to make.
_MARGIN = 1.4
_MOST_SLIP = 8
_SHARP_LIKENESS, _SHARPER = 0.8, 1.05
_PHASES = np.array([[0.0], [0.5]])

_Spectrum = NDArray[np.complex64]
_pattern_spectra: WeakKeyDictionary[Pattern, dict[int, _Spectrum]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Match:
    """So many `symbols` from number `index` of the pattern start at about `time`.

    `likeness` is near 1 for a clean signal.
    """

    pattern: Pattern
    segment: Segment
    index: int
    time: float
    period: float
    symbols: int
    likeness: float


@dataclass(frozen=True)
class Probe:
    """Whitened readings a symbol apart: a row on time, and a row half a symbol later."""

    segment: Segment
    time: float
    period: float
    rows: Samples
    _spectra: dict[int, _Spectrum] = field(default_factory=dict)

    @classmethod
    def read(cls, segment: Segment, time: float, period: float, symbols: int) -> "Probe":
        times = time + period * (np.arange(-_WHITENING_TAPS, symbols) + _PHASES)
        return cls(segment, time, period, _whitened(segment.read_at(times, period)))

    def match(self, pattern: Pattern) -> Match | None:
        if (peak := _best_place(self.rows, pattern, self._spectra)) is None:
            return None
        (phase, index, height), symbols = peak, self.rows.shape[1]
        time = self.time + self.period * _PHASES[phase, 0]
        return Match(pattern, self.segment, index, time, self.period, symbols, height / symbols)


def _best_place(
    rows: Samples, pattern: Pattern, row_spectra: dict[int, _Spectrum]
) -> tuple[int, int, float] | None:
    size = min(_TRANSFORM, fft.next_fast_len(pattern.length + LONGEST_PROBE, real=True))
    if (spectrum := row_spectra.get(size)) is None:
        spectrum = row_spectra[size] = fft.rfft(rows, size).conj()
    kept = _pattern_spectra.setdefault(pattern, {})

    def correlation(first: int) -> Samples:
        if (own := kept.get(first)) is None:
            own = fft.rfft(_unit(pattern.take(first, size)))
        if len(kept) < (_KEPT_OF_GROUPED if pattern.is_grouped else _KEPT_SPECTRA):
            kept[first] = own
        return np.asarray(fft.irfft(own * spectrum, size))

    return _peak(correlation, pattern.length)


def sharpened(match: Match) -> Match:
    """At the period nearby that fits best. A probe that slips by several symbols matches too."""
    if match.likeness > _SHARP_LIKENESS:
        return match
    sent = _unit(match.pattern.take(match.index - _MOST_SLIP, match.symbols + 2 * _MOST_SLIP))

    def at(slip: float) -> Match:
        period = match.period * (1 + slip / match.symbols)
        rows = Probe.read(match.segment, match.time, period, match.symbols).rows
        sizes = np.abs([np.correlate(sent, row) for row in rows]) / match.symbols
        phase, place = divmod(int(sizes.argmax()), sizes.shape[1])
        time, index = match.time + period * _PHASES[phase, 0], match.index + place - _MOST_SLIP
        return replace(match, index=index, time=time, period=period, likeness=float(sizes.max()))

    slips = np.arange(-_MOST_SLIP, _MOST_SLIP, 0.5).tolist()
    best = max(map(at, slips), key=lambda own: own.likeness)
    return best if best.likeness > _SHARPER * match.likeness else match


def is_self_similar(pattern: Pattern) -> bool:
    """Every second symbol of a PRBS is the same PRBS, so it fits at wrong rates too."""
    rows = _unit(pattern.take(0, 2 * PROBE).reshape(-1, 2).T)
    return _best_place(rows, pattern, {}) is not None


def find_start(pattern: Pattern, segment: Segment, period: float, symbols: int) -> Match | None:
    """Where the pattern's first symbols are, in a segment that may hold much else."""
    places = int(segment.samples / period) - symbols
    spectrum = fft.rfft(_unit(pattern.take(0, symbols)), _TRANSFORM).conj()

    def correlation(first: int) -> Samples:
        count = min(_TRANSFORM, places + symbols - first)
        rows = Probe.read(segment, first * period, period, count).rows
        return np.asarray(fft.irfft(fft.rfft(rows, _TRANSFORM) * spectrum))

    if places < 1 or (peak := _peak(correlation, places)) is None:
        return None
    phase, place, height = peak
    time = (place + _PHASES[phase, 0]) * period
    return Match(pattern, segment, 0, time, period, symbols, height / symbols)


def _peak(correlation: Callable[[int], Samples], places: int) -> tuple[int, int, float] | None:
    """The phase, place and height of the peak that stands out most, if it is beyond chance."""

    def peaks() -> Iterator[tuple[float, int, int, float]]:
        floor = 0.0
        for first in range(0, places, _STEP):
            sizes = np.abs(correlation(first)[:, : min(_STEP, places - first)])
            phase, place = divmod(int(sizes.argmax()), sizes.shape[1])
            height = float(sizes[phase, place])
            # A short last piece has too few values to judge chance by.
            if not first or sizes.shape[1] > LONGEST_PROBE:
                floor = math.sqrt(math.pi / 2) * float(sizes[phase].mean())
            yield height / max(floor, 1e-9), phase, first + place, height

    score, phase, place, height = max(peaks())
    return (phase, place, height) if score > math.sqrt(2 * math.log(2 * places)) + _MARGIN else None


def _unit(values: NDArray[np.uint8] | Samples) -> Samples:
    centred = values - values.mean(axis=-1, keepdims=True, dtype=np.float32)
    return np.asarray(centred / (centred.std(axis=-1, keepdims=True) + 1e-12), np.float32)


def _whitened(rows: Samples) -> Samples:
    """What earlier readings do not predict: no tones, and little of a pulse's tail."""
    windows = sliding_window_view(_unit(rows), _WHITENING_TAPS + 1, axis=1).copy()
    sums = windows.transpose(0, 2, 1) @ windows
    ridge = 1e-3 * windows.shape[1] * np.eye(_WHITENING_TAPS)
    taps = np.linalg.solve(sums[:, :-1, :-1] + ridge, sums[:, :-1, -1:]).astype(np.float32)
    return _unit(np.clip(_unit(windows[..., -1] - (windows[..., :-1] @ taps)[..., 0]), -3, 3))
