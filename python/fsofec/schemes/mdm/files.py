"""The captures of a coherent link, which have a complex column for each channel."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...captures import Capture
from ...captures.recording import Recording, rate_for
from ...errors import InputError
from ...link import Link
from ...offline.sample_files import Chunks, LevelCheck, SampleFiles, Through
from ...progress import Warn
from .link import mdm_link
from .multiplex import cut_bursts, in_one_turn, multiplex_of, multiplexed


@dataclass(frozen=True)
class Columns(Recording):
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
class CutRecord(Recording):
    """The bursts of a time-multiplexed record, side by side."""

    bursts: NDArray[np.complex64]

    @property
    def samples(self) -> int:
        return len(self.bursts)

    def chunks(self) -> Iterator[NDArray[Any]]:
        yield self.bursts


class _PowerCheck:
    def __init__(self) -> None:
        self._energy = 0.0

    def add(self, chunk: NDArray[Any]) -> None:
        self._energy += float(np.vdot(chunk, chunk).real) / chunk.shape[1]

    def warnings(self, recording: Recording) -> list[str]:
        power = self._energy / recording.samples
        text = f"the SNR holds for a mean power of 1, but {recording.name} has {power:.3g}"
        return [text] * (abs(power - 1) > 0.1)


class ColumnFiles(SampleFiles):
    def sent(
        self,
        capture: Capture,
        link: Link,
        channel: str | None,
        sample_rate: float | None,
        warn: Warn,
    ) -> list[Recording]:
        if (width := _width(capture, channel)) != (streams := link.signal.transmit_streams):
            raise InputError(f"{_holds(capture, width)}, and {link.name} sends {streams}")
        return _columns(capture, width, rate_for(capture, sample_rate, link.sample_rate, warn))

    def received(
        self,
        capture: Capture,
        link: Link,
        channel: str | None,
        sample_rate: float | None,
        warn: Warn,
    ) -> list[Recording]:
        width = _width(capture, channel)
        least, most = link.signal.transmit_streams, link.signal.receive_streams
        is_multiplexed = width == 2 and least > 2
        if not (is_multiplexed or least <= width <= most):
            raise InputError(
                f"{_holds(capture, width)}, and {link.name} receives {most}, or 2 in a "
                "time-multiplexed record; see receiver.channels"
            )
        rate = rate_for(capture, sample_rate, link.received_rate, warn)
        if is_multiplexed:
            plan = multiplex_of(mdm_link(link), rate)
            return [
                CutRecord(
                    capture, "time slots", part.segment, rate, cut_bursts(part, plan)[:, :most]
                )
                for part in _columns(capture, 2, rate)
            ]
        if width < most:
            warn(f"{_holds(capture, width)}, so the other {most - width} are taken as dark")
        return _columns(capture, most, rate)

    def level_check(self, link: Link) -> LevelCheck:
        return _PowerCheck()

    def time_multiplexed(self, link: Link, sent: Recording, through: Through) -> tuple[Chunks, int]:
        plan = multiplex_of(mdm_link(link), sent.sample_rate)
        chunks = through(in_one_turn(sent, link.signal.transmit_streams, plan), plan.delay)
        return multiplexed(chunks, plan), plan.count * plan.delay


def _columns(capture: Capture, width: int, rate: float) -> list[Recording]:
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


FILES = ColumnFiles()
