"""The statistics of a fading trace."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ..arrays import Reals
from .fits import Fits, fit_distributions

# A fade starts 3 dB below the mean. It ends a little higher, so that noise does not split it.
FADE_LEVEL = 0.5
_RECOVERED_LEVEL = 0.6
# Soft decisions and patterns make the amplitudes noisier than the ideal, up to this factor.
_NOISE_ALLOWANCE = 4
_LEAST_INDEX = 1e-3
_LEAST_STEPS = 8


@dataclass(frozen=True)
class Fading:
    """`traces` are intensities with mean 1, `step` seconds apart, one for each continuous run.

    If there is no fading to speak of, `coherence_time` is NaN and there are no `fits`.
    """

    traces: list[Reals]
    step: float
    scintillation_index: float
    coherence_time: float
    correlation: Reals
    fade_durations: Reals
    fits: Fits | None

    @property
    def duration(self) -> float:
        return sum(map(len, self.traces)) * self.step

    def faster_by(self, factor: float) -> "Fading":
        return replace(
            self,
            step=self.step / factor,
            coherence_time=self.coherence_time / factor,
            fade_durations=self.fade_durations / factor,
        )


def measure_fading(amplitudes: list[Reals], step: float, noise: float) -> Fading:
    """`noise` is the variance that the measurement adds, over the mean squared."""
    mean = np.concatenate(amplitudes).mean()
    traces = [trace / mean for trace in amplitudes if len(trace)]
    values = np.concatenate(traces)
    covariance = _autocovariance(traces)
    # Measuring noise is gone after one step, and fading is not.
    drop = covariance[0] - covariance[1] if len(covariance) > 1 else noise
    covariance[0] -= np.clip(drop, 0, _NOISE_ALLOWANCE * noise)
    index = max(float(covariance[0]), 0.0) if len(values) > 1 else math.nan
    durations = np.concatenate([_fade_lengths(trace) for trace in traces]) * step
    if len(values) < _LEAST_STEPS or index < max(_LEAST_INDEX, noise):
        return Fading(traces, step, index, math.nan, np.empty(0), durations, None)
    correlation = covariance / index
    coherence_time = _first_crossing(correlation, 1 / math.e) * step
    fits = fit_distributions(values, index)
    return Fading(traces, step, index, coherence_time, correlation, durations, fits)


def _autocovariance(traces: list[Reals]) -> Reals:
    """Pairs of values are taken only from within a trace."""
    lags = (max(map(len, traces)) + 1) // 2
    sums, pairs = np.zeros(lags), np.zeros(lags)
    for trace in traces:
        size, reach = fft.next_fast_len(2 * len(trace), real=True), min(lags, len(trace))
        sums[:reach] += fft.irfft(np.abs(fft.rfft(trace - 1, size)) ** 2, size)[:reach]
        pairs[:reach] += len(trace) - np.arange(reach)
    return np.asarray(sums / pairs)


def _first_crossing(curve: Reals, level: float) -> float:
    below = np.flatnonzero(curve < level)
    if not len(below):
        return math.nan
    lag = below[0]
    return float(lag - (level - curve[lag]) / (curve[lag - 1] - curve[lag]))


def _fade_lengths(trace: Reals) -> Reals:
    """The steps spent below the fade level, for each dip."""
    dips = np.cumsum(trace >= _RECOVERED_LEVEL)
    lengths = np.bincount(dips[trace < FADE_LEVEL])
    return np.asarray(lengths[lengths > 0], np.float64)
