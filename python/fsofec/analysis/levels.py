"""The two levels and the noise through a capture, from what the tracker saw in each step."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Reals
from ..link.keying import OOK
from .slicer import BODY, STEP, Body

_MAX_STEPS = 1 << 19
# With levels fewer noise deviations apart, the tracker takes noise for signal.
_TRUSTED_DISTANCE = 2.5
# Light at least raises the variance by this factor, for so many steps in a row.
_LIT_VARIANCE, _LIT_STEPS = 1.5, 4
# The tracker's triangular window is worth so many symbols.
_WINDOW_SYMBOLS = 192
# A level this near zero, as a part of the amplitude, says more of the offset than of the light.
_LEAST_LEVEL = 0.005

_COLUMNS = range(6)
_AMPLITUDE, _VARIANCE, _OFF, _NOISE, _SPREAD_OFF, _SPREAD_ON = _COLUMNS


@dataclass(frozen=True)
class Levels:
    """Each segment has a trace of amplitudes, and the span of its symbols between the darkness."""

    traces: list[Reals]
    spans: list[range]
    symbols_per_step: int
    amplitude: float
    off_level: float
    noise_variance: float
    q_factor: float

    @property
    def snr_db(self) -> float:
        return OOK.snr_db(self.amplitude, self.noise_variance)

    @property
    def extinction_ratio_db(self) -> float:
        return extinction_ratio_db(self.off_level, self.off_level + self.amplitude)


def extinction_ratio_db(off: float, on: float) -> float:
    """NaN unless both levels lie on one side of zero, which is taken for darkness."""
    if off * on <= 0 or min(abs(off), abs(on)) < _LEAST_LEVEL * (on - off):
        return math.nan
    return abs(10 * math.log10(on / off))


def trace_noise(amplitude: float, noise_variance: float) -> float:
    """The variance that noise adds to the tracker's amplitudes, over their mean squared."""
    return 4 * noise_variance / _WINDOW_SYMBOLS / amplitude**2


class LevelRecorder:
    """Merges steps if `symbols` are very many, so that memory stays bounded."""

    def __init__(self, symbols: float) -> None:
        wanted = math.ceil(math.log2(max(1.0, symbols / STEP / _MAX_STEPS)))
        self._merged = min(1 << wanted, BODY // STEP)
        self._segments: list[list[Reals]] = []
        self._lengths: list[int] = []

    def start_segment(self) -> None:
        self._segments.append([np.empty((0, len(_COLUMNS)))])
        self._lengths.append(0)

    def add(self, body: Body) -> None:
        steps = len(body.amplitude)
        values = body.values[: steps * STEP].reshape(steps, -1)
        ones = body.bits[: steps * STEP].reshape(steps, -1) == 1
        rows = np.empty((steps, len(_COLUMNS)))
        rows[:, _AMPLITUDE], rows[:, _VARIANCE] = body.amplitude, values.var(axis=1)
        rows[:, _OFF], rows[:, _NOISE] = body.off_level, body.noise_variance
        rows[:, _SPREAD_OFF], rows[:, _SPREAD_ON] = _spread(values, ~ones), _spread(values, ones)
        starts = np.arange(0, steps, self._merged)
        sizes = np.diff(starts, append=steps)
        self._segments[-1].append(np.add.reduceat(rows, starts) / sizes[:, None])
        self._lengths[-1] += len(body.bits)

    def levels(self, is_multilevel: bool = False) -> Levels:
        """With more levels than two, only the traces and the spans mean anything."""
        segments = [np.concatenate(rows) for rows in self._segments]
        rows = np.concatenate(segments)
        trusted = _is_trusted(rows)
        # Darkness and deep fades have the same noise, but it cannot be measured there.
        clear = rows[trusted] if trusted.any() else rows
        noise, off_level = (float(clear[:, column].mean()) for column in (_NOISE, _OFF))
        lit = [_lit_steps(segment, 0 if is_multilevel else noise) for segment in segments]
        if not any(lit):
            lit = [range(len(segment)) for segment in segments]
        traces = [
            _amplitudes(segment[steps.start : steps.stop], noise, is_multilevel)
            for segment, steps in zip(segments, lit, strict=True)
        ]
        size = STEP * self._merged
        spans = [
            range(steps.start * size, length if steps.stop == len(segment) else steps.stop * size)
            for steps, segment, length in zip(lit, segments, self._lengths, strict=True)
        ]
        amplitude = float(np.concatenate(traces).mean())
        # Hard decisions cut the tails off, so they only share the noise out between the levels.
        spreads = clear[:, [_SPREAD_OFF, _SPREAD_ON]].mean(axis=0) + 1e-9 * noise
        deviations = np.sqrt(noise * spreads / spreads.mean())
        q_factor = amplitude / float(deviations.sum())
        return Levels(traces, spans, size, amplitude, off_level, noise, q_factor)


def _spread(values: Reals, chosen: Flags) -> Reals:
    count = np.maximum(chosen.sum(axis=1), 1)
    mean = (values * chosen).sum(axis=1) / count
    return np.asarray(((values - mean[:, None]) ** 2 * chosen).sum(axis=1) / count)


def _is_trusted(rows: Reals) -> Flags:
    return np.asarray(rows[:, _AMPLITUDE] ** 2 > _TRUSTED_DISTANCE**2 * rows[:, _NOISE])


def _amplitudes(rows: Reals, noise: float, is_multilevel: bool) -> Reals:
    """In a deep fade, the variance in excess of the noise is the better measure."""
    if is_multilevel:
        return np.asarray(2 * np.sqrt(rows[:, _VARIANCE]))
    from_variance = 2 * np.sqrt(np.maximum(rows[:, _VARIANCE] - noise, 0))
    return np.where(_is_trusted(rows), rows[:, _AMPLITUDE], from_variance)


def _lit_steps(rows: Reals, noise: float) -> range:
    """From the first light to the last."""
    if not (run := min(_LIT_STEPS, len(rows))):
        return range(0)
    lit = rows[:, _VARIANCE] > _LIT_VARIANCE * noise
    starts = np.flatnonzero(np.convolve(lit, np.ones(run), "valid") == run)
    if not len(starts):
        return range(0)
    first, end = int(starts[0]), int(starts[-1]) + run
    if end - first <= 2:
        return range(first, end)
    # The steps in which the light comes and goes are partly dark.
    return range(first + (first > 0), end - (end < len(rows)))
