"""A lab's experiment: a capture, what was sent, and how well the two fit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...arrays import Bits, Reals, Samples
from ...bindings import pulses
from ...captures.recording import Recording
from ...link import Link
from ...progress import Meter, Progress, ProgressBar
from ..fading import Fading, measure_fading
from ..store import SampleStore
from ..survey import Survey
from .blocks import Blocks
from .compare import Comparison, compare
from .correlation import Probe
from .fit import Fit, fit_of, with_output
from .pattern import (
    LONGEST_SEARCHED_PRBS,
    Pattern,
    long_prbs,
    readings_of,
    short_prbs,
)
from .periods import Periods
from .runs import Run, find_runs
from .search import Found, Readings, Search
from .template import CELL

_EYE_SYMBOLS = 4000
_USUAL_SHARE, _CLEANING_GAIN, _LONGEST_CLEANED = 0.85, 1.2, 256
_LEAST_NGMI = 0.01


@dataclass(frozen=True)
class Sent:
    """A file's `pattern`, or else a PRBS. `decided` are bits that a blind receiver has seen."""

    pattern: Pattern | None = None
    prbs_order: int | None = None
    decided: Bits | None = None


@dataclass(frozen=True)
class Eye:
    samples: Samples
    centres: Reals
    period: float


@dataclass(frozen=True)
class Measured:
    """`period` and `delay` are in samples. `swing` has the lowest and the highest level."""

    period: float
    delay: float
    is_inverted: bool
    jumps: int
    swing: tuple[float, float]
    fading: Fading
    eye: Eye
    comparison: Comparison


@dataclass(frozen=True)
class Experiment:
    """There is no `fit` if the pattern was not found, and nothing is `measured` unless it holds.

    If it `gave_up`, the search ended before it had tried every symbol rate. If it
    `was_cleaned`, interference was cancelled first.
    """

    fit: Fit | None = None
    measured: Measured | None = None
    gave_up: bool = False
    was_cleaned: bool = False


def run_experiment(
    parts: list[Recording],
    seen: Survey,
    sent: Sent,
    bar: ProgressBar,
    stated_period: float | None = None,
    hints: tuple[float, ...] = (),
    link: Link | None = None,
    with_curves: bool = False,
) -> Experiment:
    """`hints` are periods that are worth trying."""
    if seen.is_flat:
        return Experiment()
    readings, is_prbs = _readings(sent), sent.pattern is None
    with bar("looking for the sent symbols") as progress:
        search = Search(
            _store(parts, seen, progress), Periods(seen, stated_period, hints), readings, is_prbs
        )
        found, was_cleaned = search.find(), False
        if period := _disturbed_period(search, found):
            cleaned = _store(parts, seen, progress, period)
            again = Search(cleaned, Periods(seen, period), readings, is_prbs).find()
            if again and again.explained > _CLEANING_GAIN * (found.explained if found else 0):
                found, was_cleaned = again, True
    if found is None:
        return Experiment(gave_up=search.gave_up)
    lock = found.lock
    with bar("following them") as progress:
        runs = find_runs(lock.template, found.store, lock.segment, lock.line, progress)
    if not runs:
        return Experiment()
    if (fit := fit_of(found, runs)).is_partial:
        return Experiment(fit)
    blocks = Blocks(lock.template, runs)
    with bar("equalizing") as progress:
        comparison = compare(blocks, link, with_curves, progress)
    # Two short loops may be alike here and there, which helps no equalizer.
    if comparison.outcomes["ffe"].ngmi < _LEAST_NGMI:
        return Experiment()
    if not (fit := with_output(fit, comparison)).holds:
        return Experiment(fit)
    return Experiment(
        fit, _measured(found, runs, blocks, comparison, seen), was_cleaned=was_cleaned
    )


def _store(
    parts: list[Recording], seen: Survey, progress: Progress, cleaned_for: float | None = None
) -> SampleStore:
    """With a period, the samples first pass the receiver's interference canceller."""
    meter = Meter(seen.samples, progress)

    def chunks(part: Recording) -> Iterator[Samples]:
        canceller = pulses.Canceller(cleaned_for) if cleaned_for else None
        for chunk in meter.watch(part.chunks()):
            unit = (chunk - np.float32(seen.mean)) / np.float32(seen.deviation)
            yield canceller.process(unit, last=False) if canceller else unit
        if canceller:
            yield canceller.process([], last=True)

    return SampleStore(map(chunks, parts))


def _disturbed_period(search: Search, found: Found | None) -> float | None:
    """The search sees through tones and spikes. They show when the model does much worse."""
    if search.best_match is None:
        return None
    period, likeness = search.best_match
    # The model has two values a symbol, each with twice the noise of the search's one.
    explained = 2 * found.explained / (1 + found.explained) if found else 0
    is_disturbed = explained < _USUAL_SHARE * likeness**2
    return max(period, 1) if is_disturbed and period <= _LONGEST_CLEANED else None


def _readings(sent: Sent) -> Readings:
    order = sent.prbs_order or 0
    if sent.pattern or order <= LONGEST_SEARCHED_PRBS:
        fixed = readings_of(sent.pattern) if sent.pattern else short_prbs(order)
        return lambda _probe: fixed

    @cache
    def around_decided(symbols: int) -> list[Pattern]:
        return [] if sent.decided is None else long_prbs(order, sent.decided, symbols)

    def readings(probe: Probe) -> list[Pattern]:
        symbols = 1 << math.ceil(math.log2(probe.segment.samples / probe.period))
        times = probe.time + probe.period * np.arange(probe.rows.shape[1])
        for phase in (0, 0.5):
            values = probe.segment.read_at(times + phase * probe.period, probe.period / 2)
            if found := long_prbs(order, (values > values.mean()).astype(np.uint8), symbols):
                return found
        return around_decided(symbols)

    return readings


def _measured(
    found: Found, runs: list[Run], blocks: Blocks, comparison: Comparison, seen: Survey
) -> Measured:
    template, decimation = found.lock.template, found.store.decimation
    lengths = [run.symbols for run in runs]
    period = float(np.average([run.line.period for run in runs], weights=lengths)) * decimation
    gains = [np.maximum(run.cells.gain, 1e-3) for run in runs]
    mean_gain = float(np.concatenate(gains).mean())
    noise = float(np.concatenate([run.cells.gain_variance for run in runs]).mean()) / mean_gain**2
    offset = float(np.concatenate([run.offset for run in runs]).mean())
    step = comparison.pulse.settled / np.ptp(template.levels) * blocks.sampling.sign
    low, high = sorted(seen.mean + seen.deviation * (offset + step * template.levels[[0, -1]]))
    low, high = float(low), float(high)
    first = runs[0]
    start = math.ceil(first.first / template.pattern.length - 1e-3) * template.pattern.length
    start -= template.pattern.length * (start >= first.end)
    delay = float(first.times(np.array([float(start)]))[0])
    return Measured(
        period=period,
        delay=(delay + 0.5) * decimation - 0.5,
        is_inverted=found.lock.is_inverted,
        jumps=len(runs) - len({run.segment for run in runs}),
        swing=(low, high),
        fading=measure_fading(gains, CELL * period / seen.sample_rate, noise),
        eye=_eye(max(runs, key=lambda run: run.symbols), seen),
        comparison=comparison,
    )


def _eye(run: Run, seen: Survey) -> Eye:
    count = min(run.symbols, _EYE_SYMBOLS)
    first = int(np.clip(run.centres[run.gain.argmax()] - count // 2, run.first, run.end - count))
    times = run.times(np.arange(first, first + count, dtype=np.float64))
    start = max(0, int(times[0] - 2 * run.line.period))
    samples = run.segment.read(start, int(times[-1] + 2 * run.line.period))
    return Eye(
        samples * np.float32(seen.deviation) + np.float32(seen.mean), times - start, run.line.period
    )
