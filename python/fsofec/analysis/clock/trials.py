"""Trying a symbol rate on an excerpt."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Reals
from ...bindings import pulses
from ...link.keying import OOK
from ..edge_slicer import EdgeSlicer, Opening
from ..slicer import STEP, BaseSlicer, Body, Slicer, usable_period
from ..survey import Excerpt, Survey
from .lines import Line, clock_lines

_LINE_SURPRISE = 3.0
# A few symbols make no line, but an eye this open is no accident.
_FEW_SYMBOLS, _OPEN_EYE_DB, _FAINT = 200, 16.0, 0.3
_ALTERNATING = 0.97
# At a fraction of the rate, a symbol's mean keeps a quarter of the variance of its quarters.
_LEAST_HELD = 0.4
_LEAST_CHANGE = 0.6


@dataclass(frozen=True)
class Clock:
    """A trial of one rate. `body` has the excerpt's liveliest symbols, and `snr_db` is theirs.

    They came through the `whole_front_end`, or through an edge slicer's `opening`, or else through
    a plain clock recovery.
    """

    symbol_rate: float
    surprise: float
    excerpt: Excerpt
    body: Body
    snr_db: float
    excerpt_snr_db: float
    amplitude: float
    singles: float
    held: float
    whole_front_end: bool
    opening: Opening | None = None

    @property
    def alternates(self) -> bool:
        return self.singles > _ALTERNATING

    @property
    def has_two_levels(self) -> bool:
        """The tracker splits even Gaussian noise into two levels, the wider the fewer values."""
        symbols = len(self.body.bits)
        if self.surprise < _LINE_SURPRISE:
            return symbols < _FEW_SYMBOLS and self.snr_db > _OPEN_EYE_DB
        return self.snr_db > 3.7 + 25 / math.sqrt(symbols) and self.held > _LEAST_HELD


class Trier:
    """Tries rates on one excerpt."""

    def __init__(self, seen: Survey, excerpt: Excerpt) -> None:
        self.excerpt, self._sample_rate = excerpt, seen.sample_rate / excerpt.decimation
        centred = excerpt.values - excerpt.values.mean(dtype=np.float64).astype(np.float32)
        self._scale = float(centred.std(dtype=np.float64)) if len(centred) else 0.0
        self._is_flat = self._scale < np.finfo(np.float32).tiny
        self._unit = centred / np.float32(1 if self._is_flat else self._scale)
        self._sums = np.concatenate([[0], np.cumsum(self._unit, dtype=np.float64)])

    def lines(self, lowest: float, highest: float) -> list[Line]:
        """The strongest first."""
        return [
            line
            for line in ([] if self._is_flat else clock_lines(self._unit, lowest, highest))
            if line.surprise >= _LINE_SURPRISE or line.rate * len(self._unit) <= _FEW_SYMBOLS
        ]

    def cleaned_lines(self, period: float, lowest: float, highest: float) -> list[Line]:
        """Those that show without interference, for symbols of very roughly so many samples."""
        cleaned = pulses.Canceller(period).process(self._unit)
        if self._is_flat or not (scale := cleaned.std()) > 0 or np.array_equal(cleaned, self._unit):
            return []
        return clock_lines((cleaned - cleaned.mean()) / scale, max(lowest, 1 / 8 / period), highest)

    def trials(self, lines: list[Line], whole_front_end: bool = False) -> list[Clock]:
        tried = (self._trial(line, whole_front_end) for line in lines if not self._is_flat)
        return list(filter(None, tried))

    def edge_trial(self, line: Line) -> Clock | None:
        slicer = EdgeSlicer(1 / line.rate, self._scale, None)
        trial = None if self._is_flat else self._sliced(line, slicer, 1 / line.rate, False)
        return trial and replace(trial, opening=slicer.opening)

    def _trial(self, line: Line, whole_front_end: bool) -> Clock | None:
        period = usable_period(1 / line.rate, whole_front_end)
        return self._sliced(
            line, Slicer(period, self._scale, whole_front_end), period, whole_front_end
        )

    def _sliced(
        self, line: Line, slicer: BaseSlicer, period: float, whole_front_end: bool
    ) -> Clock | None:
        if not (bodies := list(slicer.bodies([self.excerpt.values]))):
            return None
        body = max(bodies, key=lambda body: float(body.values.var()))
        # A few faint symbols, clean as they may look, are a by-product of some other signal.
        faint = len(body.bits) < _FEW_SYMBOLS and _amplitude(bodies) < _FAINT * self._scale
        if faint or not _changes_often(body):
            return None
        runs = np.diff(np.flatnonzero(np.diff(body.bits)))
        return Clock(
            symbol_rate=line.rate * self._sample_rate,
            surprise=line.surprise,
            excerpt=self.excerpt,
            body=body,
            snr_db=_snr_db([body]),
            excerpt_snr_db=_snr_db(bodies),
            amplitude=_amplitude(bodies),
            singles=float(np.mean(runs == 1)) if len(runs) else 0.0,
            held=1.0 if whole_front_end else _held_variance(self._sums, body.centres, period),
            whole_front_end=whole_front_end,
        )


def _changes_often(body: Body) -> bool:
    """Neighbours among random symbols differ by twice the variance, and in a slow signal little."""
    steps = np.array_split(body.values, max(1, len(body.values) // STEP))
    variance = np.mean([step.var() for step in steps])
    return bool(np.mean(np.diff(body.values) ** 2) > _LEAST_CHANGE * variance)


def _amplitude(bodies: list[Body]) -> float:
    return math.sqrt(np.mean(np.concatenate([body.amplitude for body in bodies]) ** 2))


def _snr_db(bodies: list[Body]) -> float:
    return OOK.snr_db(_amplitude(bodies), float(np.mean([body.noise_variance for body in bodies])))


def _held_variance(sums: Reals, centres: Reals, period: float) -> float:
    """How much of the variance of quarter symbols is left in whole ones."""
    edges = centres[:, None] + 0.5 + period * np.linspace(-0.5, 0.5, 5)
    quarters = np.diff(np.interp(edges, np.arange(len(sums)), sums), axis=1)
    return float(quarters.mean(axis=1).var() / max(quarters.var(), 1e-30))
