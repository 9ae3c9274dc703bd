"""An excerpt of a capture, before, within and after the receiver's front end."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...arrays import Reals, Samples
from ...bindings import ClockRecovery, SoftDemodulator, pulses
from ...codes import frame_format
from ...link.keying import OOK, Keying
from ...link.subcarrier import band_filter
from ..clock.lines import clock_lines
from ..slicer import MIN_CLOCKED_PERIOD, MIN_SAMPLES_PER_SYMBOL
from ..survey import Survey

# How far off the rate may be.
PULL_IN = pulses.MAX_OFFSET_PPM / 1e6
# The level of the light is the mean over so many slots.
MEAN_SLOTS = 1024
_LEAST_SLOTS = 2048
# Samples a slot: a coarser excerpt needs the first, and samples are averaged down to the second.
_COARSEST, _FINEST = 2.5, 6
_LIT_SLOTS, _LIT_VARIANCE, _FADING_VARIANCE = 1280, 1.3, 1.6
_LOCKED_SHARE, _EQUALIZED_SHARE, _SURPRISE = 0.3, 0.3, 8


@dataclass(frozen=True)
class Decisions:
    """A value for each bit. `soft` runs from -1 to 1, and `values` are the equalizer's, about 0."""

    soft: Reals
    values: Reals
    amplitude: float
    snr_db: float


@dataclass(frozen=True)
class Trial:
    """Values are in units of `scale`. The arrays of slots leave out darkness at the ends."""

    sample_rate: float
    slot_rate: float
    keying: Keying
    scale: float
    raw: Samples
    cleaned: Samples
    status: pulses.FrontEndStatus
    centres: Reals  # In samples.
    slots: Samples
    decisions: Decisions

    @property
    def period(self) -> float:
        return self.sample_rate / self.slot_rate

    @cached_property
    def has_clock(self) -> bool:
        """The line of the whole excerpt shows a signal too weak for the receiver's window."""
        if self.status.clock.locked_fraction > _LOCKED_SHARE:
            return True
        rate, values = 1 / self.period, self.cleaned - self.cleaned.mean()
        lines = (
            clock_lines(values, 0.95 * rate, 1.05 * rate)
            if self.period >= MIN_CLOCKED_PERIOD
            else []
        )
        return any(abs(own.rate / rate - 1) < PULL_IN and own.surprise > _SURPRISE for own in lines)

    @property
    def is_equalized(self) -> bool:
        return self.status.equalized_fraction > _EQUALIZED_SHARE

    @property
    def is_steady(self) -> bool:
        """The light does not fade."""
        low, high = np.quantile(self.slots.reshape(-1, _LIT_SLOTS).var(axis=1), [0.1, 0.9])
        return bool(high < _FADING_VARIANCE * low)

    @property
    def lit(self) -> slice:
        """Of the samples."""
        return slice(max(0, int(self.centres[0])), int(self.centres[-1]))


def try_front_end(
    seen: Survey, slot_rate: float, keying: Keying = OOK, subcarrier: float = 0.0
) -> Trial | None:
    """None if the capture is too short or too coarse for it."""
    values, rate = _excerpt(seen, slot_rate, subcarrier)
    period = rate / slot_rate
    if period < MIN_SAMPLES_PER_SYMBOL or len(values) < _LEAST_SLOTS * period:
        return None
    if not (scale := float(values.std())) > 0:
        return None
    raw = (values / scale).astype(np.float32)
    front_end = pulses.FrontEnd(period, keying.name)
    slots, cleaned = front_end.process(raw), pulses.Canceller(period).process(raw)
    status = front_end.status()
    # Where the equalizer kept the time alone, the slots still span the samples evenly.
    centres = (np.arange(len(slots)) + 0.5) * len(raw) / len(slots) - 0.5
    if period >= MIN_CLOCKED_PERIOD and status.clock.locked_fraction > 0:
        centres = ClockRecovery(period, agile=True).process(cleaned)[1]
    lit = _lit_slots(slots[: len(centres)])
    lit = max(
        (slice(lit.start + skip, lit.stop + skip) for skip in range(keying.slots_per_bit)),
        key=lambda own: _bit_values(slots[own], keying).var(),
    )
    decisions = _decide(_bit_values(slots[lit], keying), keying)
    arrays = raw, cleaned, status, centres[lit], slots[lit]
    return Trial(rate, slot_rate, keying, scale, *arrays, decisions)


def _excerpt(seen: Survey, slot_rate: float, subcarrier: float) -> tuple[Reals, float]:
    period = seen.sample_rate / slot_rate
    coarse = [own for own in seen.excerpts[1:] if period / own.decimation >= _COARSEST]
    excerpt = coarse[-1] if coarse and not subcarrier else seen.excerpts[0]
    values, rate = excerpt.values.astype(np.float64), seen.sample_rate / excerpt.decimation
    if subcarrier:
        values = np.abs(np.convolve(values, band_filter(subcarrier, slot_rate, rate), "same"))
    group = max(1, int(rate / slot_rate / _FINEST))
    return values[: len(values) // group * group].reshape(-1, group).mean(axis=1), rate / group


def _lit_slots(slots: Samples) -> slice:
    """From the first light to the last, with a slot to spare."""
    count = (len(slots) - 1) // _LIT_SLOTS
    variances = slots[: count * _LIT_SLOTS].reshape(count, -1).var(axis=1)
    first, end = 0, count
    if variances.max() > _LIT_VARIANCE * variances.min():
        lit = np.flatnonzero(variances >= np.quantile(variances, [0, 0.98]).mean())
        first, end = int(lit[0]), int(lit[-1]) + 1
        if end - first > 2:
            first, end = first + (first > 0), end - (end < count)
    return slice(first * _LIT_SLOTS, end * _LIT_SLOTS)


def _bit_values(slots: Samples, keying: Keying) -> Samples:
    return slots[1::2] - slots[::2] if keying.is_differential else slots


def _decide(values: Samples, keying: Keying) -> Decisions:
    layout = frame_format(payload=len(values), pilot_length=0)
    llrs, levels = SoftDemodulator(layout, "ook", "smoothed").demodulate(values)
    amplitude, noise = float(levels["amplitude"].mean()), levels["noise_variance"].item()
    centred = values.astype(np.float64) - uniform_filter1d(values, MEAN_SLOTS)
    # The difference of two slots has twice their swing and twice their noise.
    snr = OOK.snr_db(amplitude / keying.slots_per_bit, noise / keying.slots_per_bit)
    soft = np.tanh(llrs.ravel().astype(np.float64) / 2)
    return Decisions(
        soft, centred, amplitude / keying.slots_per_bit, -math.inf if math.isnan(snr) else snr
    )
