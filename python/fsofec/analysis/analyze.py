"""Measuring a capture with no knowledge of what was sent."""

import math
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..captures.recording import Cut, Recording
from ..errors import InputError
from ..progress import Meter, Progress, ProgressBar, no_progress
from ..units import quantity
from .bit_store import BitStore, bit_store
from .blind_receiver import Receiver, clock_of, levels_without_clock, receiver_for
from .burst import without_idle
from .clock.trials import Clock
from .fading import Fading, measure_fading
from .impairments.measure import Impairments
from .levels import LevelRecorder, Levels, trace_noise
from .prbs import POLYNOMIALS, PrbsCount, check_order, count_errors
from .slicer import (
    BODY,
    MAX_SAMPLES_PER_SYMBOL,
    MIN_SAMPLES_PER_SYMBOL,
    STEP,
)
from .survey import Survey, survey

# Over fewer symbols, the spectral line gives the rate better than the clock's tracker does.
_TRACKED_SYMBOLS = 2 * BODY
# Behind an uneven response, pilots have another level than data, which is no fading.
_PATTERN_STEPS = 5
_MOST_CUTS = 3


@dataclass(frozen=True)
class Signal:
    """`prbs` counts nothing if the order asked for was not found; `other_prbs` may then be."""

    symbol_rate: float
    levels: Levels
    fading: Fading
    prbs: PrbsCount | None
    other_prbs: int | None
    receiver: Receiver

    @property
    def impairments(self) -> Impairments | None:
        return self.receiver.impairments

    @property
    def is_multilevel(self) -> bool:
        """Then only its rate and its fading mean anything."""
        return (self.receiver.count.levels or 2) > 2

    @property
    def bits(self) -> int:
        return sum(map(len, self.levels.spans))


@dataclass(frozen=True)
class Analysis:
    """A `clock` with no `signal` is one that was found away from the stated rate.

    With no clock, a `level_count` may yet have been seen. `burst` has the samples that were
    measured, if idle time was cut off a single segment.
    """

    parts: list[Recording]
    stated_rate: float | None
    prbs_order: int | None
    survey: Survey
    clock: Clock | None
    signal: Signal | None
    level_count: int | None = None
    burst: range | None = None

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
        check_symbol_rate(symbol_rate, parts[0].sample_rate)
    with bar("looking for a clock") as progress:
        whole = survey(parts, progress)
        bursts, seen, clock, is_wanted = _clock_of_bursts(parts, whole, symbol_rate)
    unmeasured = Analysis(parts, symbol_rate, prbs_order, whole, clock, None)
    if clock is None:
        return replace(unmeasured, level_count=levels_without_clock(seen))
    if not is_wanted:
        return unmeasured
    receiver = receiver_for(seen, clock)
    found, count = receiver.impairments, receiver.count.levels
    if (count or 2) > 2 and bits_path is not None:
        raise InputError(f"--bits is for two levels, and this signal has {count}")
    with bit_store() as store:
        with bar("measuring") as progress:
            rate, levels, spans = _slice(bursts, seen, receiver, store, progress)
        prbs = other = None
        if prbs_order is not None and (count or 2) == 2:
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
    signal = Signal(rate, levels, fading, prbs, other, replace(receiver, impairments=found))
    burst = (
        range(own.first, own.end) if not bursts[1:] and isinstance(own := bursts[0], Cut) else None
    )
    return replace(unmeasured, clock=receiver.clock, signal=signal, level_count=count, burst=burst)


def _clock_of_bursts(
    parts: list[Recording], seen: Survey, symbol_rate: float | None
) -> tuple[list[Recording], Survey, Clock | None, bool]:
    """Idle time can mislead the search, and a better rate may then show more idle time."""
    clock, is_wanted = clock_of(seen, symbol_rate)
    for _ in range(_MOST_CUTS):
        if clock is None:
            break
        rate = clock.symbol_rate
        bursts = [without_idle(part, seen, seen.sample_rate / rate) for part in parts]
        if bursts == parts:
            break
        inner = survey(bursts, no_progress)
        found, is_at_stated = clock_of(inner, symbol_rate)
        if found is None:
            break
        parts, seen, clock, is_wanted = bursts, inner, found, is_at_stated
        if math.isclose(found.symbol_rate, rate, rel_tol=0.01):
            break
    return parts, seen, clock, is_wanted


def check_symbol_rate(symbol_rate: float, sample_rate: float) -> None:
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
    receiver: Receiver,
    store: BitStore,
    progress: Progress,
) -> tuple[float, Levels, list[range]]:
    """The refined symbol rate, the levels, and where each segment's bits are in `store`."""
    period = receiver.slicer(seen)[1]
    meter, recorder = Meter(seen.samples, progress), LevelRecorder(seen.samples / period)
    starts, offsets = [], []
    for part in parts:
        slicer = receiver.slicer(seen)[0]
        recorder.start_segment()
        starts.append(store.append(np.empty(0, np.uint8)))
        for body in slicer.bodies(meter.watch(part.chunks())):
            recorder.add(body)
            store.append(body.bits)
        offsets.append(slicer.offset_ppm())
    levels = recorder.levels((receiver.count.levels or 2) > 2)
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
