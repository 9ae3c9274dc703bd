"""Finding the symbol rate: each spectral line is tried on the receiver, and the best one kept."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Reals
from ..bindings import pulses
from ..link.reception import snr_db
from .clock_lines import Line, clock_lines
from .slicer import (
    MAX_SAMPLES_PER_SYMBOL,
    MIN_CLOCKED_PERIOD,
    STEP,
    Body,
    Slicer,
    usable_period,
)
from .survey import Excerpt, Survey

_LINE_SURPRISE = 3.0
_SURE_SURPRISE = 25.0
# A few symbols make no line, but an eye this open is no accident.
_FEW_SYMBOLS, _OPEN_EYE_DB, _FAINT = 200, 16.0, 0.3
# Random bits have half of their runs one symbol long. At a multiple of the rate, none are.
_NO_SINGLES, _LEAST_SINGLES, _ALTERNATING = 0.02, 0.15, 0.97
# At a fraction of the rate, a symbol's mean keeps a quarter of the variance of its quarters.
_LEAST_HELD = 0.4
_LEAST_CHANGE = 0.6
# With more, the next excerpt has more symbols and still enough samples of each.
_SLOW_SAMPLES_PER_SYMBOL = 256
_STATED_TOLERANCE = 0.01
_LEAST_AMPLITUDE = 0.6
_HIGHEST_HARMONIC = 30
# The whole front end is tried on lines this far apart, if it has enough symbols to learn from.
_LINES_APART, _EQUALIZED_SYMBOLS = 1.15, 2048
_MOST_RHYTHM = 0.05
_GUESSED_PERIODS = (4, 24)
# An equalizer can make any shorter pattern out of one that repeats.
_SHORTEST_PATTERN, _LEAST_CHANGED = 127, 0.3
# Random bits have 0.5, and with pilots or as 2-PPM 0.67. Bursts of a subcarrier have more.
_DATA_SINGLES = (0.3, 0.8)
# It must gain so many dB over the plain receiver: at the same rate, and at a higher one.
_LEAST_GAIN_DB, _OTHER_RATE_GAIN_DB = 0.3, 3.0
_HALF_RATE_GAIN_DB = 4.5


@dataclass(frozen=True)
class Clock:
    """A trial of one rate. `body` has the excerpt's liveliest symbols, and `snr_db` is theirs.

    They came through the `whole_front_end`, or else through a plain clock recovery.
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


def find_clock(seen: Survey) -> Clock | None:
    if seen.is_flat:
        return None
    found = None
    for excerpt in seen.excerpts:
        lowest = excerpt.decimation / MAX_SAMPLES_PER_SYMBOL
        highest = 1 / MIN_CLOCKED_PERIOD if excerpt.decimation == 1 else 1 / 8
        trier = _Trier(seen, excerpt)
        lines = trier.lines(lowest, highest)
        plain = _best([trial for trial in trier.trials(lines) if trial.has_two_levels])
        best = _improved(plain, trier, lines)
        # Spikes and tones may hide the line as well.
        for period in _GUESSED_PERIODS if best is None or best.alternates else ():
            best = _improved(best, trier, trier.cleaned_lines(period, lowest, highest))
        found = best or found
        if found and seen.sample_rate / found.symbol_rate < (
            _SLOW_SAMPLES_PER_SYMBOL * excerpt.decimation
        ):
            break
    return found


def confirm_clock(seen: Survey, symbol_rate: float) -> Clock | None:
    """The clock near a stated rate. Knowing where to look, a strong line alone will do."""
    if seen.is_flat:
        return None
    rate = symbol_rate / seen.sample_rate
    usable = [excerpt for excerpt in seen.excerpts[1:] if rate * excerpt.decimation <= 1 / 8]
    excerpt = (usable or seen.excerpts[:1])[-1]
    rate *= excerpt.decimation
    highest = min(1.4 * rate, 1 / MIN_CLOCKED_PERIOD)
    tolerance = _STATED_TOLERANCE + 0.5 / (rate * len(excerpt.values))
    trier = _Trier(seen, excerpt)
    if rate * MIN_CLOCKED_PERIOD > 1 + _STATED_TOLERANCE:
        # The line cannot be seen from here, so the rate is taken as it is stated.
        return _improved(None, trier, [Line(rate, math.inf)])
    lines = [
        own for own in trier.lines(highest / 2, highest) if abs(own.rate / rate - 1) < tolerance
    ]
    trials = [
        trial
        for trial in trier.trials(lines)
        if (trial.has_two_levels or trial.surprise > _SURE_SURPRISE) and trial.singles > _NO_SINGLES
    ]
    return _improved(max(trials, key=lambda trial: trial.surprise, default=None), trier, lines)


def _improved(plain: Clock | None, trier: "_Trier", lines: list[Line]) -> Clock | None:
    """The best that the whole front end makes of the strongest lines, if it beats `plain`."""
    symbols = len(trier.excerpt.values)
    sure: list[Line] = []
    for line in lines:
        # A repeating pattern has many lines, and the true one is the strongest of its octave.
        is_apart = all(
            max(line.rate / own.rate, own.rate / line.rate) > _LINES_APART for own in sure
        )
        if is_apart and line.surprise > _SURE_SURPRISE and line.rate * symbols > _EQUALIZED_SYMBOLS:
            sure.append(line)

    def is_better(trial: Clock) -> bool:
        if not (trial.has_two_levels and _DATA_SINGLES[0] < trial.singles < _DATA_SINGLES[1]):
            return False
        if _repeats_soon(trial.body) or _has_rhythm(trial.body):
            return False
        if plain is None or plain.alternates or _repeats_soon(plain.body):
            return True
        ratio, gain = (
            trial.symbol_rate / plain.symbol_rate,
            trial.excerpt_snr_db - plain.excerpt_snr_db,
        )
        if abs(ratio - 1) < _STATED_TOLERANCE:
            return gain > _LEAST_GAIN_DB
        return ratio > 1 and gain > _OTHER_RATE_GAIN_DB

    better = list(filter(is_better, trier.trials(sure, whole_front_end=True)))
    if not better:
        return plain
    best = max(better, key=lambda trial: trial.excerpt_snr_db)
    # An equalizer at half the rate finds every other bit.
    doubles = (
        trial
        for trial in better
        if abs(trial.symbol_rate / best.symbol_rate - 2) < _STATED_TOLERANCE
        and trial.excerpt_snr_db > best.excerpt_snr_db - _HALF_RATE_GAIN_DB
    )
    return next(doubles, best)


def _has_rhythm(body: Body) -> bool:
    """An equalizer makes two levels of bursts of a subcarrier, but their edges keep a rhythm."""
    edges = np.diff(body.bits) != 0
    power = np.abs(np.fft.rfft(edges - edges.mean(), 2 * len(edges))) ** 2
    # Pilots have a slow one, and 2-PPM the quickest.
    return bool(power[len(power) // 16 : -len(power) // 16].max() > _MOST_RHYTHM * power.sum() / 2)


def _repeats_soon(body: Body) -> bool:
    bits = body.bits[: 16 * _SHORTEST_PATTERN]
    lags = range(1, min(_SHORTEST_PATTERN, len(bits) // 2))
    return any(np.mean(bits[lag:] != bits[:-lag]) < _LEAST_CHANGED for lag in lags)


def _best(trials: list[Clock]) -> Clock | None:
    keyed = [trial for trial in trials if trial.singles > _LEAST_SINGLES]
    # Hum and other tones pass for 0101..., so data goes first.
    data = [trial for trial in keyed if not trial.alternates and _is_unlike_tones(trial, keyed)]
    # A repeating pattern, averaged over many symbols, is clean too, but faint.
    strongest = max((trial.amplitude for trial in data), default=0.0)
    data = [trial for trial in data if trial.amplitude > _LEAST_AMPLITUDE * strongest]
    return max(data or keyed, key=lambda trial: trial.excerpt_snr_db, default=None)


def _is_unlike_tones(trial: Clock, trials: list[Clock]) -> bool:
    """A square wave read at a wrong rate gives a pattern too."""
    return not any(
        tone.alternates
        and tone.excerpt_snr_db > trial.excerpt_snr_db
        and tone.amplitude > _LEAST_AMPLITUDE * trial.amplitude
        and tone.symbol_rate > trial.symbol_rate / _HIGHEST_HARMONIC
        for tone in trials
    )


class _Trier:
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

    def _trial(self, line: Line, whole_front_end: bool) -> Clock | None:
        period = usable_period(1 / line.rate, whole_front_end)
        slicer = Slicer(period, self._scale, whole_front_end)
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
    return snr_db(_amplitude(bodies), float(np.mean([body.noise_variance for body in bodies])))


def _held_variance(sums: Reals, centres: Reals, period: float) -> float:
    """How much of the variance of quarter symbols is left in whole ones."""
    edges = centres[:, None] + 0.5 + period * np.linspace(-0.5, 0.5, 5)
    quarters = np.diff(np.interp(edges, np.arange(len(sums)), sums), axis=1)
    return float(quarters.mean(axis=1).var() / max(quarters.var(), 1e-30))
