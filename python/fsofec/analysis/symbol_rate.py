"""Finding the symbol rate: each spectral line is tried on the receiver, and the best one kept."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Reals
from ..link.reception import snr_db
from .clock_lines import clock_lines
from .slicer import (
    MAX_SAMPLES_PER_SYMBOL,
    MIN_SAMPLES_PER_SYMBOL,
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


@dataclass(frozen=True)
class Clock:
    """A trial of one rate. `body` has the excerpt's liveliest symbols, and `snr_db` is theirs."""

    symbol_rate: float
    surprise: float
    excerpt: Excerpt
    body: Body
    snr_db: float
    excerpt_snr_db: float
    amplitude: float
    singles: float
    held: float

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
        highest = 1 / MIN_SAMPLES_PER_SYMBOL if excerpt.decimation == 1 else 1 / 8
        trials = _trials(seen, excerpt, lowest, highest)
        found = _best([trial for trial in trials if trial.has_two_levels]) or found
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
    highest = min(1.4 * rate, 1 / MIN_SAMPLES_PER_SYMBOL)
    tolerance = _STATED_TOLERANCE + 0.5 / (rate * len(excerpt.values))
    trials = [
        trial
        for trial in _trials(seen, excerpt, highest / 2, highest)
        if abs(trial.symbol_rate / symbol_rate - 1) < tolerance
        and (trial.has_two_levels or trial.surprise > _SURE_SURPRISE)
        and trial.singles > _NO_SINGLES
    ]
    return max(trials, key=lambda trial: trial.surprise, default=None)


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


def _trials(seen: Survey, excerpt: Excerpt, lowest: float, highest: float) -> list[Clock]:
    centred = excerpt.values - excerpt.values.mean(dtype=np.float64).astype(np.float32)
    scale = float(centred.std(dtype=np.float64)) if len(centred) else 0.0
    if scale < np.finfo(np.float32).tiny:
        return []
    unit = centred / np.float32(scale)
    sums = np.concatenate([[0], np.cumsum(unit, dtype=np.float64)])
    trials = []
    for line in clock_lines(unit, lowest, highest):
        if line.surprise < _LINE_SURPRISE and line.rate * len(unit) > _FEW_SYMBOLS:
            continue
        period = usable_period(1 / line.rate)
        if not (bodies := list(Slicer(period, scale).bodies([excerpt.values]))):
            continue
        body = max(bodies, key=lambda body: float(body.values.var()))
        # A few faint symbols, clean as they may look, are a by-product of some other signal.
        faint = len(body.bits) < _FEW_SYMBOLS and _amplitude(bodies) < _FAINT * scale
        if faint or not _changes_often(body):
            continue
        runs = np.diff(np.flatnonzero(np.diff(body.bits)))
        trials.append(
            Clock(
                symbol_rate=line.rate * seen.sample_rate / excerpt.decimation,
                surprise=line.surprise,
                excerpt=excerpt,
                body=body,
                snr_db=_snr_db([body]),
                excerpt_snr_db=_snr_db(bodies),
                amplitude=_amplitude(bodies),
                singles=float(np.mean(runs == 1)) if len(runs) else 0.0,
                held=_held_variance(sums, body.centres, period),
            )
        )
    return trials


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
