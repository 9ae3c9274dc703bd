"""A waveform file as a generator wants it: a shape from -1 to 1, a rate and two levels."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..arrays import Samples
from ..captures import Capture, open_capture
from ..captures.summary import summarize
from ..captures.writers import holds_volts
from ..errors import InputError
from ..progress import Progress

_CHUNK_SAMPLES = 1 << 20


@dataclass(frozen=True)
class Waveform:
    """The file's lowest value plays at `low` volts, and its highest at `low` + `span`."""

    capture: Capture
    extremes: tuple[float, float]
    sample_rate: float
    low: float
    span: float
    repeats: int = 1

    @property
    def samples(self) -> int:
        return self.capture.samples * self.repeats

    @property
    def centre(self) -> float:
        return self.low + self.span / 2

    def repeated(self, repeats: int) -> "Waveform":
        return replace(self, repeats=repeats)

    def shape(self) -> Iterator[Samples]:
        lowest, highest = self.extremes
        # The repeats of a short file go out together, not each in a transfer of its own.
        together = self.repeats if self.samples <= _CHUNK_SAMPLES else 1
        for _ in range(self.repeats // together):
            for chunk in self.capture.chunks(size=_CHUNK_SAMPLES):
                fraction = (chunk.astype(np.float64) - lowest) / (highest - lowest)
                yield np.tile(2 * fraction - 1, together).astype(np.float32)

    def whole_shape(self) -> Samples:
        return np.concatenate(list(self.shape()))


def read_waveform(
    path: Path,
    sample_rate: float | None,
    amplitude: float | None,
    offset: float | None,
    progress: Progress,
) -> Waveform:
    """`amplitude` and `offset` mean what they do for `fsofec tx`, and replace the file's."""
    if amplitude is not None and not 0 < amplitude < math.inf:
        raise InputError(f"--amplitude must be a positive number, not {amplitude:g}")
    if offset is not None and not math.isfinite(offset):
        raise InputError(f"--offset must be a number, not {offset:g}")
    capture = open_capture(path, progress=progress)
    if capture.is_complex or len(capture.channels) > 1 or capture.segments > 1:
        raise InputError(
            f"{path} must hold one real channel in one segment; fsofec convert can pick it out"
        )
    if not holds_volts(path) and (amplitude is None or offset is None):
        raise InputError(f"{path} may not hold volts; give both --amplitude and --offset")
    summary = summarize(capture, None, sample_rate, progress)
    if capture.warnings:
        # A repaired or partly read file is good enough to decode, but not to drive a laser.
        raise InputError(f"{path} cannot be played as it is: {capture.warnings[0]}")
    if summary.sample_rate is None:
        raise InputError(f"{path} states no sample rate; give --sample-rate")
    if summary.min == summary.max:
        raise InputError(f"{path} holds no signal: every sample is {summary.min:g}")
    # Six digits drop the rounding of float32, so that 0.1 V is set as 0.1.
    low, high = (float(f"{level:.6g}") for level in (summary.min, summary.max))
    return Waveform(
        capture,
        (summary.min, summary.max),
        summary.sample_rate,
        low if offset is None else offset,
        float(f"{high - low:.6g}") if amplitude is None else amplitude,
    )
