"""Samples to bits with no knowledge of the link, through the receiver's own classes."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

import numpy as np

from ..arrays import Bits, Reals, Samples
from ..bindings import ClockRecovery, SoftDemodulator, pulses
from ..codes import frame_format

MIN_SAMPLES_PER_SYMBOL = 1 - 1e-3
# With fewer samples a symbol, it takes the whole front end.
MIN_CLOCKED_PERIOD = 2 * MIN_SAMPLES_PER_SYMBOL
MAX_SAMPLES_PER_SYMBOL = 1e5
MIN_SYMBOLS = 16
# The level tracker gives one amplitude for so many symbols.
STEP = 256
BODY = 64 * STEP
# Clock recovery takes its timing from whole blocks, so the last one is filled up.
_FILL_SYMBOLS = 160


@dataclass(frozen=True)
class Body:
    """Consecutive symbols. `centres` are in samples, and `amplitude` has a value for each step."""

    values: Reals
    centres: Reals
    bits: Bits
    amplitude: Reals
    off_level: float
    noise_variance: float


def usable_period(samples_per_symbol: float, whole_front_end: bool) -> float:
    """A measured rate may lie just outside what the receiver takes."""
    least = MIN_SAMPLES_PER_SYMBOL if whole_front_end else MIN_CLOCKED_PERIOD
    return min(max(samples_per_symbol, least), MAX_SAMPLES_PER_SYMBOL)


class BaseSlicer(ABC):
    """For one recording. `scale` is about the size of the signal."""

    def __init__(self, samples_per_symbol: float, scale: float) -> None:
        self._samples_per_symbol = samples_per_symbol
        self._scale = scale

    @abstractmethod
    def offset_ppm(self) -> float:
        """How much faster than stated the symbols have come."""

    @abstractmethod
    def _symbols(self, chunks: Iterable[Samples]) -> Iterator[tuple[Samples, Reals]]:
        """A value for each symbol, and its centre."""

    def bodies(self, chunks: Iterable[Samples]) -> Iterator[Body]:
        """A short remainder joins the last body, where the tracker has more to go by."""
        values, centres = np.empty(0, np.float32), np.empty(0)
        # The C++ classes square 32-bit floats, which very large or small units would defeat.
        scaled = (chunk / np.float32(self._scale) for chunk in chunks)
        for new_values, new_centres in self._symbols(scaled):
            values = np.concatenate([values, new_values])
            centres = np.concatenate([centres, new_centres])
            while len(values) >= 2 * BODY:
                yield self._decide(values[:BODY], centres[:BODY])
                values, centres = values[BODY:], centres[BODY:]
        if len(values) >= MIN_SYMBOLS:
            yield self._decide(values, centres)

    def _decide(self, values: Samples, centres: Reals) -> Body:
        llrs, levels = _tracker(len(values)).demodulate(values)
        amplitude = levels["amplitude"].ravel().astype(np.float64) * self._scale
        steps = max(1, len(values) // STEP)
        return Body(
            values=values.astype(np.float64) * self._scale,
            centres=centres,
            bits=(llrs.ravel() > 0).astype(np.uint8),
            amplitude=amplitude[:steps],
            off_level=levels["off_level"].item() * self._scale,
            noise_variance=levels["noise_variance"].item() * self._scale**2,
        )


class Slicer(BaseSlicer):
    """Behind the `whole_front_end`, the centres are only those of the stated rate."""

    def __init__(
        self, samples_per_symbol: float, scale: float, whole_front_end: bool = False
    ) -> None:
        super().__init__(samples_per_symbol, scale)
        self._stage = (pulses.FrontEnd if whole_front_end else ClockRecovery)(samples_per_symbol)

    def offset_ppm(self) -> float:
        if isinstance(self._stage, ClockRecovery):
            return self._stage.status().offset_ppm
        return self._stage.status().clock.offset_ppm

    def _symbols(self, chunks: Iterable[Samples]) -> Iterator[tuple[Samples, Reals]]:
        if isinstance(self._stage, ClockRecovery):
            return self._clocked(self._stage, chunks)
        return self._equalized(self._stage, chunks)

    def _clocked(
        self, clock: ClockRecovery, chunks: Iterable[Samples]
    ) -> Iterator[tuple[Samples, Reals]]:
        count, last = 0, 0.0
        for chunk in chunks:
            count, last = count + len(chunk), chunk[-1]
            yield clock.process(chunk, False)
        fill = np.full(int(_FILL_SYMBOLS * self._samples_per_symbol), last, np.float32)
        values, centres = clock.process(fill, True)
        inside = centres < count - 0.5
        yield values[inside], centres[inside]

    def _equalized(
        self, front_end: pulses.FrontEnd, chunks: Iterable[Samples]
    ) -> Iterator[tuple[Samples, Reals]]:
        count = 0
        for chunk in chain(chunks, [None]):
            values = front_end.process([] if chunk is None else chunk, last=chunk is None)
            yield values, (count + 0.5 + np.arange(len(values))) * self._samples_per_symbol - 0.5
            count += len(values)


@lru_cache(maxsize=4)
def _tracker(symbols: int) -> SoftDemodulator:
    return SoftDemodulator(frame_format(payload=symbols, pilot_length=0), "ook")
