"""The captures of a coherent link, which have a complex column for each channel."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..captures import Capture
from ..errors import InputError
from ..link import Link
from .stretch import Stretch, Warn, rate_of, stretches
from .time_slots import cut_slots, time_slots_of


@dataclass(frozen=True)
class Columns(Stretch):
    """One segment of all channels, with dark ones added up to `width`."""

    width: int

    @property
    def samples(self) -> int:
        return self.capture.segment_samples(self.segment)

    def chunks(self) -> Iterator[NDArray[Any]]:
        for block in self.capture.columns(self.segment):
            own = block if self.capture.is_complex else block.view(np.complex64)
            dark = self.width - own.shape[1]
            yield np.pad(own, ((0, 0), (0, dark))) if dark else own


@dataclass(frozen=True, eq=False)
class CutRecord(Stretch):
    """The bursts of a time-multiplexed record, side by side."""

    bursts: NDArray[np.complex64]

    @property
    def samples(self) -> int:
        return len(self.bursts)

    def chunks(self) -> Iterator[NDArray[Any]]:
        yield self.bursts


def sent_stretches(
    capture: Capture, link: Link, channel: str | None, sample_rate: float | None, warn: Warn
) -> list[Stretch]:
    if link.sample_type is not np.complex64:
        return stretches(capture, channel, sample_rate, link.sample_rate, warn)
    if (width := _width(capture, channel)) != link.transmit_streams:
        raise InputError(f"{_holds(capture, width)}, and {link.name} sends {link.transmit_streams}")
    return _columns(capture, width, rate_of(capture, sample_rate, link.sample_rate, warn))


def received_stretches(
    capture: Capture, link: Link, channel: str | None, sample_rate: float | None, warn: Warn
) -> list[Stretch]:
    if link.sample_type is not np.complex64:
        return stretches(capture, channel, sample_rate, link.received_rate, warn)
    width, least, most = _width(capture, channel), link.transmit_streams, link.receive_streams
    is_multiplexed = width == 2 and least > 2
    if not (is_multiplexed or least <= width <= most):
        raise InputError(
            f"{_holds(capture, width)}, and {link.name} receives {most}, or 2 in a "
            "time-multiplexed record; see receiver.channels"
        )
    rate = rate_of(capture, sample_rate, link.received_rate, warn)
    if is_multiplexed:
        slots = time_slots_of(link, rate)
        return [
            CutRecord(capture, "time slots", part.segment, rate, cut_slots(part, slots)[:, :most])
            for part in _columns(capture, 2, rate)
        ]
    if width < most:
        warn(f"{_holds(capture, width)}, so the other {most - width} are taken as dark")
    return _columns(capture, most, rate)


def _columns(capture: Capture, width: int, rate: float) -> list[Stretch]:
    return [Columns(capture, "all", segment, rate, width) for segment in range(capture.segments)]


def _width(capture: Capture, channel: str | None) -> int:
    if channel is not None:
        raise InputError("this link uses all of a capture's channels, so leave out --channel")
    count = len(capture.channels)
    if not capture.is_complex and count % 2:
        raise InputError(
            f"{capture.path} has an odd number of real channels, and this link needs complex "
            "ones, or pairs of I and Q"
        )
    return count if capture.is_complex else count // 2


def _holds(capture: Capture, width: int) -> str:
    kind = "complex channel{}" if capture.is_complex else "pair{} of I and Q"
    return f"{capture.path} has {width} {kind.format('s' * (width != 1))}"
