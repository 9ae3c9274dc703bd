"""What `fsofec info` says about a capture."""

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..progress import Progress, no_progress
from .capture import Capture


@dataclass(frozen=True)
class Summary:
    """`min`, `max` and `mean` cover all segments of `channel`: its magnitude, if it is complex."""

    format: str
    channels: tuple[str, ...]
    channel: str
    samples: int
    segments: int
    sample_rate: float | None
    complex: bool
    min: float
    max: float
    mean: float

    def __str__(self) -> str:
        rate = "not stated; other commands take --sample-rate"
        if self.sample_rate is not None:
            rate = f"{self.sample_rate:,.10g} Hz ({self.samples / self.sample_rate:.6g} s)"
        of_first = f" in the first of {self.segments:,} segments" if self.segments > 1 else ""
        rows = {
            "format": self.format,
            "channels": ", ".join(self.channels),
            "samples": f"{self.samples:,}{of_first}",
            "sample rate": rate,
            "magnitude" if self.complex else "values": (
                f"min {self.min:.6g}, max {self.max:.6g}, mean {self.mean:.6g} "
                f"(channel {self.channel})"
            ),
        }
        return "\n".join(f"{name:<12} {value}" for name, value in rows.items())


def chosen_rate(capture: Capture, given: float | None) -> float | None:
    """The user's rate if there is one, else the capture's."""
    if given is not None and not 0 < given < math.inf:
        raise InputError(f"--sample-rate must be a positive number, not {given:g}")
    return capture.sample_rate if given is None else given


def summarize(
    capture: Capture,
    channel: str | None = None,
    sample_rate: float | None = None,
    progress: Progress = no_progress,
) -> Summary:
    rate, name = chosen_rate(capture, sample_rate), capture.channel_name(channel)
    low, high, total, count = math.inf, -math.inf, 0.0, 0
    for segment in range(capture.segments):
        length, before = capture.segment_samples(segment, name), count
        for chunk in capture.chunks(name, segment):
            values = np.abs(chunk) if capture.is_complex else chunk
            low, high = min(low, float(values.min())), max(high, float(values.max()))
            total, count = total + float(values.sum(dtype=np.float64)), count + values.size
            progress((segment + (count - before) / length) / capture.segments)
    if not count:
        raise InputError(f"channel {name!r} of {capture.path} holds no samples")
    return Summary(
        format=capture.format,
        channels=capture.channels,
        channel=name,
        samples=capture.segment_samples(0, name),
        segments=capture.segments,
        sample_rate=rate,
        complex=capture.is_complex,
        min=low,
        max=high,
        mean=total / count,
    )
