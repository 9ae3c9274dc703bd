"""Measuring a two-level capture."""

import math
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..captures.recording import Recording
from ..errors import InputError
from ..progress import Meter, Progress, ProgressBar
from ..units import quantity
from .bit_store import BitStore, bit_store
from .clock.search import confirm_clock, find_clock
from .clock.trials import Clock
from .fading import Fading, measure_fading
from .impairments.measure import Impairments, measure_impairments
from .levels import LevelRecorder, Levels, trace_noise
from .prbs import POLYNOMIALS, PrbsCount, check_order, count_errors
from .slicer import (
    BODY,
    MAX_SAMPLES_PER_SYMBOL,
    MIN_SAMPLES_PER_SYMBOL,
    STEP,
    Slicer,
    usable_period,
)
from .survey import Survey, survey

# Over fewer symbols, the spectral line gives the rate better than the clock's tracker does.
_TRACKED_SYMBOLS = 2 * BODY
# Behind an uneven response, pilots have another level than data, which is no fading.
_PATTERN_STEPS = 5


@dataclass(frozen=True)
class Signal:
    """`prbs` counts nothing if the order asked for was not found; `other_prbs` may then be."""

    symbol_rate: float
    levels: Levels
    fading: Fading
    prbs: PrbsCount | None
    other_prbs: int | None
    impairments: Impairments | None

    @property
    def bits(self) -> int:
        return sum(map(len, self.levels.spans))


@dataclass(frozen=True)
class Analysis:
    """A `clock` with no `signal` is one that was found away from the stated rate."""

    parts: list[Recording]
    stated_rate: float | None
    prbs_order: int | None
    survey: Survey
    clock: Clock | None
    signal: Signal | None

    @property
    def succeeded(self) -> bool:
        return self.signal is not None and (self.signal.prbs is None or self.signal.prbs.bits > 0)


def choose_segments(parts: list[Recording], number: int | None, needs_one: bool) -> list[Recording]:
    """`number` counts from 1."""
    path = parts[0].capture.path
    if number is None:
        if needs_one and len(parts) > 1:
            raise InputError(
                f"{path} has {len(parts):,} segments, which are never joined; "
                "choose one with --segment for --bits or --save-trace"
            )
        return parts
    if not 1 <= number <= len(parts):
        raise InputError(f"{path} has no segment {number}; it has 1 to {len(parts)}")
    return [parts[number - 1]]


def analyze(
    parts: list[Recording],
    bar: ProgressBar,
    symbol_rate: float | None = None,
    prbs_order: int | None = None,
    bits_path: Path | None = None,
) -> Analysis:
    """`bits_path` gets the bits of the first of `parts`, if there is a signal."""
    if prbs_order is not None:
        check_order(prbs_order)
    if symbol_rate is not None:
        _check_symbol_rate(symbol_rate, parts[0].sample_rate)
    with bar("looking for a clock") as progress:
        seen = survey(parts, progress)
        clock = find_clock(seen) if symbol_rate is None else confirm_clock(seen, symbol_rate)
    if clock is None:
        elsewhere = None if symbol_rate is None else find_clock(seen)
        return Analysis(parts, symbol_rate, prbs_order, seen, elsewhere, None)
    found = None if clock.alternates else measure_impairments(seen, clock.symbol_rate)
    whole_front_end = clock.whole_front_end or (found is not None and found.any)
    with bit_store() as store:
        with bar("measuring") as progress:
            rate, levels, spans = _slice(
                parts, seen, clock.symbol_rate, whole_front_end, store, progress
            )
        prbs = other = None
        if prbs_order is not None:
            with bar("counting errors") as progress:
                prbs, other = _count_prbs(store, spans, prbs_order, progress)
        if bits_path is not None:
            store.save(spans[0], bits_path)
    noise = trace_noise(levels.amplitude, levels.noise_variance)
    traces = levels.traces
    if found and found.response:
        found = replace(found, response=found.response.shifted_to(levels.snr_db))
    if found and found.is_distorted and levels.symbols_per_step == STEP:
        traces = [uniform_filter1d(trace, _PATTERN_STEPS) for trace in traces]
    fading = measure_fading(traces, levels.symbols_per_step / rate, noise)
    signal = Signal(rate, levels, fading, prbs, other, found)
    return Analysis(parts, symbol_rate, prbs_order, seen, clock, signal)


def _check_symbol_rate(symbol_rate: float, sample_rate: float) -> None:
    if not 0 < symbol_rate < math.inf:
        raise InputError(f"--symbol-rate must be a positive number, not {symbol_rate:g}")
    if not MIN_SAMPLES_PER_SYMBOL <= sample_rate / symbol_rate <= MAX_SAMPLES_PER_SYMBOL:
        raise InputError(
            f"--symbol-rate {symbol_rate:g} at {quantity(sample_rate, 'S/s', 6)} is "
            f"{sample_rate / symbol_rate:.3g} samples a symbol, and the receiver needs "
            f"from 1 to {MAX_SAMPLES_PER_SYMBOL:,.0f}"
        )


def _slice(
    parts: list[Recording],
    seen: Survey,
    symbol_rate: float,
    whole_front_end: bool,
    store: BitStore,
    progress: Progress,
) -> tuple[float, Levels, list[range]]:
    """The refined symbol rate, the levels, and where each segment's bits are in `store`."""
    period = usable_period(seen.sample_rate / symbol_rate, whole_front_end)
    meter, recorder = Meter(seen.samples, progress), LevelRecorder(seen.samples / period)
    starts, offsets = [], []
    for part in parts:
        slicer = Slicer(period, seen.deviation, whole_front_end)
        recorder.start_segment()
        starts.append(store.append(np.empty(0, np.uint8)))
        for body in slicer.bodies(meter.watch(part.chunks())):
            recorder.add(body)
            store.append(body.bits)
        offsets.append(slicer.offset_ppm())
    levels = recorder.levels()
    tracked = [
        offset
        for offset, span in zip(offsets, levels.spans, strict=True)
        if len(span) >= _TRACKED_SYMBOLS and not math.isnan(offset)
    ]
    rate = seen.sample_rate / period * (1 + 1e-6 * sum(tracked) / max(len(tracked), 1))
    spans = [
        range(start + span.start, start + span.stop)
        for start, span in zip(starts, levels.spans, strict=True)
    ]
    return rate, levels, spans


def _count_prbs(
    store: BitStore, spans: list[range], order: int, progress: Progress
) -> tuple[PrbsCount, int | None]:
    total = PrbsCount()
    for index, span in enumerate(spans):

        def advance(part: float, done: int = index) -> None:
            progress((done + part) / len(spans))

        total += count_errors(partial(store.read, span), len(span), order, advance)
    if total.bits:
        return total, None
    sample = max(spans, key=len)[: 4 * BODY]
    others = (
        other
        for other in POLYNOMIALS
        if count_errors(partial(store.read, sample), len(sample), other).bits
    )
    return total, next(others, None)
