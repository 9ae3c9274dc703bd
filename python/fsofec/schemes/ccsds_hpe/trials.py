"""Trying other settings on the start of a capture, so that a diagnosis names only what fits."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...arrays import Reals, Samples
from ...captures.recording import Cut, Recording
from ...captures.time_tags import TimeTags
from ...errors import InputError
from ...offline.excerpts import Excerpts, in_rows
from ...receive.reception import Reception
from .link import HpeLink
from .schema import ORDERS, REPEATS, ChannelInterleaver

_MOST_SAMPLES = 1 << 23
_MOST_TAGS = 1 << 21
_SPECTRUM_BINS = 1 << 21
_BINS_A_GAP = 16
_LINES = 4
_SIGNIFICANCE = 25
_FRAMES = 5
_MOST_SLOTS = 8_000_000
# Clocks are this close, so a symbol time that differs by less is the link's own.
_SAME = 1e-3


@dataclass(frozen=True)
class Excerpt:
    """Samples at `rate`, or the gaps between photons in units of 1 / `rate`."""

    values: Samples
    rate: float
    is_tags: bool

    @classmethod
    def of(cls, parts: list[Recording]) -> "Excerpt":
        if isinstance(capture := parts[0].capture, TimeTags):
            seconds = capture.seconds
            count = min(len(seconds) - 1, _MOST_TAGS)
            # The densest stretch has the light.
            first = int(np.argmin(seconds[count:] - seconds[:-count]))
            gaps = np.diff(seconds[first : first + count + 1])
            usual = float(gaps[gaps <= np.quantile(gaps, 0.999)].mean()) or float(gaps.mean())
            return cls(np.minimum(gaps / usual, 1e6).astype(np.float32), 1 / usual, True)
        is_long = parts[0].samples > _MOST_SAMPLES
        index, first = Excerpts(parts).place(1) if is_long else (0, 0)
        chunks = Cut.of(parts[index], first, first + _MOST_SAMPLES).chunks()
        return cls(
            np.concatenate([np.empty(0, np.float32), *chunks]), parts[index].sample_rate, False
        )

    @property
    def seconds(self) -> float:
        length = self.values.sum(dtype=np.float64) if self.is_tags else len(self.values)
        return float(length / self.rate)

    def received(self, link: HpeLink, stretch: float = 1.0, frames: int = _FRAMES) -> Reception:
        """With the capture's times multiplied by `stretch`."""
        rate = self.rate / stretch
        span = (
            min(frames * link.frame_slots, max(_MOST_SLOTS, link.frame_slots))
            * rate
            / link.slot_rate
        )
        times = np.cumsum(self.values, dtype=np.float64) if self.is_tags else None
        count = int(span if times is None else np.searchsorted(times, span))
        reception = Reception(link, raw=True)
        reception.add([self.values[:count]] * (count > 0), rate)
        return reception

    def periods(self) -> list[float]:
        """Of the spectrum's strongest lines, in seconds. One of them is the symbols'."""
        if self.is_tags:
            bins = (np.cumsum(self.values, dtype=np.float64) * _BINS_A_GAP).astype(np.int64)
            values: Reals = np.bincount(bins[bins < _SPECTRUM_BINS], minlength=1).astype(np.float64)
        else:
            values = self.values[: 2 * _SPECTRUM_BINS].astype(np.float64)
        size = 1 << max(len(values).bit_length() - 1, 0)
        if size < 4096:
            return []
        values = values[:size] - values[:size].mean()
        power = np.abs(np.fft.rfft(values * np.hanning(size))[:-1]) ** 2
        rows = next(in_rows([power], 256))
        clear = (rows > _SIGNIFICANCE * np.median(rows, axis=1, keepdims=True)).ravel()
        power = np.where(clear, power, 0)
        lines: list[float] = []
        while len(lines) < _LINES and power.any():
            peak = int(power.argmax())
            near = np.arange(max(peak - 2, 0), min(peak + 3, len(power)))
            lines.append(float(np.average(near, weights=power[near])))
            power[max(int(0.99 * peak) - 3, 0) : int(1.01 * peak) + 4] = 0
        rate = self.rate * (_BINS_A_GAP if self.is_tags else 1)
        return [size / line / rate for line in lines if line > 100]


@dataclass(frozen=True)
class Fit:
    """The markers show with these, and with the capture's times multiplied by `stretch`."""

    order: int
    repeat: int
    stretch: float


def _plausible_fits(link: HpeLink, excerpt: Excerpt) -> Iterator[Fit]:
    own = link.slots
    periods = excerpt.periods()
    orders = sorted(ORDERS, key=lambda order: order != own.ppm_order)
    repeats = sorted(REPEATS, key=lambda repeat: repeat != own.repeat)
    for repeat in repeats:
        for period in periods if repeat == own.repeat else periods[:1]:
            stretches = {order: 1.25 * order * own.slot / period for order in orders}
            same = [order for order in orders if abs(stretches[order] - 1) < _SAME]
            for order in dict.fromkeys(same + (orders if repeat == own.repeat else orders[:1])):
                yield Fit(order, repeat, _tidy(stretches[order]))


def _tidy(stretch: float) -> float:
    """A wrong unit or slot is mostly off by a power of ten or of two."""
    powers = (base ** round(math.log(stretch, base)) for base in (10.0, 2.0))
    return next((power for power in powers if abs(power / stretch - 1) < _SAME), stretch)


def fitting_format(link: HpeLink, excerpt: Excerpt) -> Fit | None:
    for fit in _plausible_fits(link, excerpt):
        slots = link.slots.model_copy(update={"ppm_order": fit.order, "repeat": fit.repeat})
        quick = link.profile.code.model_copy(update={"iterations": 1})
        other = link.with_sections(
            waveform=slots, interleaver=ChannelInterleaver(rows=1), code=quick
        )
        with suppress(InputError):  # The rate may be too low for such slots.
            if excerpt.received(other, fit.stretch).codewords:
                return fit
    return None
