"""Passing a waveform file through the simulated channel."""

import math
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..captures import write_waveform
from ..errors import InputError
from ..link import Link
from ..sim.air import Air, is_bipolar
from ..sim.simulation import simulation_of, through
from .stretch import Meter, Progress, Stretch
from .time_slots import in_one_slot, multiplexed, time_slots_of

_SPOOL_BYTES = 1 << 22


@dataclass(frozen=True)
class Impaired:
    samples: int
    sample_rate: float
    warnings: list[str]


class _Levels:
    """The SNR is set for the levels that `tx` writes, so others deserve a warning."""

    def __init__(self) -> None:
        self._low, self._high, self._energy = math.inf, -math.inf, 0.0

    def add(self, chunk: NDArray[Any]) -> None:
        if np.iscomplexobj(chunk):
            self._energy += float(np.vdot(chunk, chunk).real) / chunk.shape[1]
        else:
            self._low = min(self._low, float(chunk.min()))
            self._high = max(self._high, float(chunk.max()))

    def warnings(self, link: Link, stretch: Stretch) -> list[str]:
        if link.sample_type is np.complex64:
            power = self._energy / stretch.samples
            text = f"the SNR holds for a mean power of 1, but {stretch.name} has {power:.3g}"
            return [text] * (abs(power - 1) > 0.1)
        floor = -1 if is_bipolar(link) else 0
        text = (
            f"the SNR holds for a waveform from {floor} to 1, "
            f"but {stretch.name} runs from {self._low:.3g} to {self._high:.3g}"
        )
        return [text] * (abs(self._low - floor) > 0.1 or abs(self._high - 1) > 0.1)


def impair(
    parts: list[Stretch],
    path: Path,
    link: Link,
    air: Air,
    snr_db: float,
    progress: Progress,
    time_multiplexed: bool = False,
    link_record: object = None,
) -> Impaired:
    """Write the faded, noisy waveform. It keeps its rate, unless the receiver has its own."""
    stretch = parts[0]
    if len(parts) > 1:
        raise InputError(f"{stretch.capture.path} has {len(parts)} segments; convert one first")
    channel = simulation_of(link).channel(link, air, stretch.sample_rate, snr_db)
    samples, rate, levels = stretch.samples, stretch.sample_rate, _Levels()
    slots = time_slots_of(link, rate) if time_multiplexed else None
    sent = in_one_slot(stretch, link.transmit_streams, slots) if slots else stretch.chunks()

    def watched() -> Iterator[NDArray[Any]]:
        for chunk in Meter(slots.delay if slots else stretch.samples, progress).watch(sent):
            levels.add(chunk)
            yield chunk

    with ExitStack() as stack:
        chunks = through(channel, watched())
        if slots:
            chunks, samples = multiplexed(chunks, slots), slots.count * slots.delay
        elif link.received_rate != link.sample_rate:
            spool = stack.enter_context(tempfile.TemporaryFile())
            (chunks, samples), rate = _counted(chunks, spool), link.received_rate
        notes = write_waveform(
            path, chunks, samples=samples, sample_rate=rate, link_record=link_record
        )
    return Impaired(samples, rate, [*notes, *levels.warnings(link, stretch)])


def _counted(chunks: Iterator[NDArray[Any]], spool: BinaryIO) -> tuple[Iterator[NDArray[Any]], int]:
    """Real chunks again, and their length: most formats start with it, and a resampler sets it."""
    size = sum(spool.write(np.ascontiguousarray(chunk, np.float32).data) for chunk in chunks)
    spool.seek(0)
    pieces = iter(lambda: spool.read(_SPOOL_BYTES), b"")
    return (np.frombuffer(piece, np.float32) for piece in pieces), size // 4
