"""What the sent symbols look like in the capture, and how a stretch of it differs from that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Flags, Reals, Samples
from ..store import Segment
from .pattern import Pattern

# Timing, gain and offset are measured once for so many symbols.
CELL = 128
# With fewer samples a symbol, one value holds all that there is.
ONE_SAMPLE = 1.05
_LEAD, _TAIL = 8, 24
_SLOPE_STEP = 0.1
_LEAST_LIKENESS, _KEPT_LIKENESS = 0.27, 0.6
_LEAST_TIMING_ERROR = 0.003


def read_values(segment: Segment, times: Reals, period: float, per_symbol: int) -> Samples:
    """A row for each symbol: the means over its equal parts."""
    width = period / per_symbol
    offsets = width * (np.arange(per_symbol) - (per_symbol - 1) / 2)
    return segment.read_at(times[:, None] + offsets, 1 if per_symbol == 1 else width)


def least_squares(terms: Reals, wanted: Reals | Samples) -> Reals:
    sums = terms.T @ terms
    return np.asarray(
        np.linalg.solve(sums + 1e-7 * len(terms) * np.eye(len(sums)), terms.T @ wanted)
    )


def neighbours(sent: Reals, span: int) -> Reals:
    """For each symbol, the `span` sent values that reach it, the latest first, and a 1."""
    windows = sliding_window_view(sent, span)[:, ::-1]
    return np.column_stack([windows, np.ones(len(windows))])


@dataclass(frozen=True)
class Cells:
    """A value for each cell. `lateness` is by how many samples it was read too late."""

    lateness: Reals
    lateness_variance: Reals
    gain: Reals
    gain_variance: Reals
    mean: Reals
    expected_mean: Reals
    likeness: Reals
    follows: Flags
    # It does not follow the pattern, yet it is too strong for a fade.
    is_foreign: Flags


@dataclass(frozen=True, eq=False)
class Template:
    """The response to one symbol and its slope in time, with a column for each value of a symbol.

    The last row of either is a constant. `levels` are what each level number stands for.
    """

    pattern: Pattern
    levels: Reals
    period: float
    lead: int
    response: Reals
    slope: Reals
    signal: float
    noise: float

    @classmethod
    def fit(
        cls, pattern: Pattern, levels: Reals, segment: Segment, first: int, times: Reals
    ) -> "Template":
        period = (times[-1] - times[0]) / (len(times) - 1)
        per_symbol, step = 1 if period < ONE_SAMPLE else 2, _SLOPE_STEP * period
        # Too many taps would fit anything.
        share = min(1, min(len(times), pattern.repeats_after) / (8 * (_LEAD + _TAIL)))
        lead, tail = round(_LEAD * share), round(_TAIL * share)
        terms = neighbours(
            levels[pattern.take(first - tail, len(times) + lead + tail)], lead + tail + 1
        )
        early, values, late = (
            read_values(segment, times + shift, period, per_symbol) for shift in (-step, 0, step)
        )
        response = least_squares(terms, values)
        slope = least_squares(terms, (late - early) / (2 * step))
        noise = float((values - terms @ response).var()) * len(terms) / (len(terms) - len(response))
        signal = max(float(values.var(axis=0).mean()) - noise, 1e-12)
        return cls(
            pattern, levels, period, lead, response, slope, signal, max(noise, 1e-9 * signal)
        )

    @property
    def explained(self) -> float:
        return self.signal / (self.signal + self.noise)

    @cached_property
    def _ripple(self) -> Reals:
        """What a clock leaks into each value of a symbol."""
        return np.asarray(self.response[-1] - self.response[-1].mean())

    def values(self, segment: Segment, times: Reals) -> Reals:
        return read_values(segment, times, self.period, len(self._ripple)) - self._ripple

    def expected(self, first: int, count: int, taps: Reals) -> Reals:
        span = len(taps) - 1
        sent = self.levels[self.pattern.take(first - (span - 1 - self.lead), count + span - 1)]
        windows = sliding_window_view(sent.astype(np.float32), span).copy()
        return np.asarray(windows @ taps[-2::-1].astype(np.float32), np.float64)

    def measure(self, segment: Segment, first: int, times: Reals) -> Cells:
        """The values of each cell are fitted as offset + gain * (expected + lateness * slope)."""
        count = len(times)
        rows = np.stack(
            [
                self.values(segment, times),
                *np.hsplit(self.expected(first, count, np.hstack([self.response, self.slope])), 2),
            ]
        ).reshape(3, count // CELL, -1)
        size, means = rows.shape[2], rows.mean(axis=2)
        rows = (rows - means[..., None]).transpose(1, 0, 2)
        sums = rows @ rows.transpose(0, 2, 1) + 1e-9 * self.signal * np.eye(3)
        inverse = np.linalg.inv(sums[:, 1:, 1:])
        gain, shift = (inverse @ sums[:, 1:, :1])[..., 0].T
        explained = gain * sums[:, 0, 1] + shift * sums[:, 0, 2]
        noise = np.maximum((sums[:, 0, 0] - explained) / (size - 3), 1e-9 * self.signal)
        likeness = sums[:, 0, 1] / np.sqrt(sums[:, 0, 0] * sums[:, 1, 1])
        follows = likeness > max(_LEAST_LIKENESS, _KEPT_LIKENESS * self.explained**0.5)
        safe_gain = np.maximum(gain, 1e-3)
        return Cells(
            lateness=np.clip(shift / safe_gain, -self.period / 2, self.period / 2),
            lateness_variance=noise * inverse[:, 1, 1] / safe_gain**2
            + (_LEAST_TIMING_ERROR * self.period) ** 2,
            gain=gain,
            gain_variance=noise * inverse[:, 0, 0],
            mean=means[0],
            expected_mean=means[1],
            likeness=likeness,
            follows=follows,
            is_foreign=~follows & (noise > 1.3 * self.noise + 0.4 * self.signal),
        )
