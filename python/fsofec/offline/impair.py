"""Passing a waveform file through the simulated channel."""

import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..captures import write_waveform
from ..captures.recording import Recording
from ..captures.time_tag_files import write_time_tags
from ..channel.air import Air
from ..channel.model import channel_for
from ..errors import InputError
from ..link import Link
from ..progress import Meter, Progress
from .sample_files import Chunks, LevelCheck, sample_files_of

_SPOOL_BYTES = 1 << 22


@dataclass(frozen=True)
class Impaired:
    samples: int
    sample_rate: float
    warnings: list[str]
    time_tags: int | None = None


def impair(
    parts: list[Recording],
    path: Path,
    link: Link,
    air: Air,
    snr_db: float,
    progress: Progress,
    time_multiplexed: bool = False,
    link_record: object = None,
) -> Impaired:
    """Write the faded, noisy waveform. It keeps its rate, unless the receiver has its own."""
    sent, files = _only(parts), sample_files_of(link)
    channel, levels = channel_for(link, air, sent.sample_rate, snr_db), files.level_check(link)

    def through(chunks: Chunks, samples: int) -> Chunks:
        return channel.through(_watched(chunks, Meter(samples, progress), levels))

    with ExitStack() as stack:
        if time_multiplexed:
            chunks, samples = files.time_multiplexed(link, sent, through)
        else:
            chunks, samples = through(sent.chunks(), sent.samples), sent.samples
        if rate := link.signal.received_rate:
            chunks, samples = _counted(chunks, stack.enter_context(tempfile.TemporaryFile()))
        rate = rate or sent.sample_rate
        notes = write_waveform(
            path, chunks, samples=samples, sample_rate=rate, link_record=link_record
        )
    return Impaired(samples, rate, [*notes, *levels.warnings(sent)])


def tag_photons(
    parts: list[Recording],
    path: Path,
    link: Link,
    air: Air,
    photons_db: float,
    progress: Progress,
    unit: float,
) -> Impaired:
    """Write the times at which the air's counter detects photons, in units of so many seconds."""
    sent, levels = _only(parts), sample_files_of(link).level_check(link)
    channel = channel_for(link, air, sent.sample_rate, photons_db)
    times = channel.through(_watched(sent.chunks(), Meter(sent.samples, progress), levels))
    rate = link.signal.received_rate or sent.sample_rate
    count = write_time_tags(path, (own / rate for own in times), unit)
    return Impaired(sent.samples, sent.sample_rate, levels.warnings(sent), count)


def _only(parts: list[Recording]) -> Recording:
    if len(parts) > 1:
        raise InputError(f"{parts[0].capture.path} has {len(parts)} segments; convert one first")
    return parts[0]


def _watched(chunks: Chunks, meter: Meter, levels: LevelCheck) -> Chunks:
    for chunk in meter.watch(chunks):
        levels.add(chunk)
        yield chunk


def _counted(chunks: Chunks, spool: BinaryIO) -> tuple[Chunks, int]:
    """Real chunks again, and their length: most formats start with it, and a resampler sets it."""
    size = sum(spool.write(np.ascontiguousarray(chunk, np.float32).data) for chunk in chunks)
    spool.seek(0)
    pieces = iter(lambda: spool.read(_SPOOL_BYTES), b"")
    return (np.frombuffer(piece, np.float32) for piece in pieces), size // 4
