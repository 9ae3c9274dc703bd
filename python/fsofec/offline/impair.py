"""Passing a waveform file through the simulated channel."""

from collections.abc import Iterator
from pathlib import Path

from ..arrays import Samples
from ..captures import write_waveform
from ..errors import InputError
from ..link import Link
from ..sim.air import Air
from ..sim.simulation import simulation_of
from .stretch import Meter, Progress, Stretch


def impair(
    parts: list[Stretch], path: Path, link: Link, air: Air, snr_db: float, progress: Progress
) -> list[str]:
    """Write the faded, noisy waveform, and return warnings."""
    stretch = parts[0]
    if len(parts) > 1:
        raise InputError(f"{stretch.capture.path} has {len(parts)} segments; convert one first")
    channel = simulation_of(link).channel(link, air, stretch.sample_rate, snr_db)
    low, high = 1.0, 0.0

    def received() -> Iterator[Samples]:
        nonlocal low, high
        for chunk in Meter(stretch.samples, progress).watch(stretch.chunks()):
            low, high = min(low, float(chunk.min())), max(high, float(chunk.max()))
            yield channel.process(chunk)[0]

    warnings = list(
        write_waveform(path, received(), samples=stretch.samples, sample_rate=stretch.sample_rate)
    )
    floor = -1 if link.subcarrier else 0
    if abs(low - floor) > 0.1 or abs(high - 1) > 0.1:
        warnings.append(
            f"the SNR holds for a waveform from {floor} to 1, "
            f"but {stretch.name} runs from {low:.3g} to {high:.3g}"
        )
    return warnings
