"""A compact record of the frames in one stretch of samples."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bytes, Flags, Integers, Reals, Samples
from ..bindings import ClockStatus, pulses
from ..codes import Verdict
from .frames import Frames, has_failed, shows_signal
from .link import Link
from .transport import OuterShapes


@dataclass(frozen=True)
class FrameLog:
    """Arrays have a row for each frame. Those that were not asked for have no columns."""

    link: Link
    sample_rate: float
    samples: int
    clock: ClockStatus
    best_correlation: float
    measurements: Any  # The scheme's own.
    front_end: pulses.FrontEndStatus | None
    outer_shapes: OuterShapes

    position: Integers
    found: Flags
    whole: Flags
    inverted: Flags
    verdicts: Bytes  # (frames, depth)
    mean_amplitude: Reals
    mean_square_amplitude: Reals
    off_level: Samples
    noise_variance: Samples
    words: Bytes  # (frames, bytes): each frame's bits, packed
    amplitude: Samples  # (frames, steps)
    corrected_bits: Integers  # (frames, depth): signs of LLRs that the decoder overruled

    @property
    def on_air(self) -> Flags:
        """The frames from the first to the last that show a signal.

        The receiver also puts out frames in the darkness around a transmission, on the chance
        that they are a fade. Those do not count as errors.
        """
        signal = shows_signal(self.link, self.found, self.whole, self.verdicts)
        return np.asarray(
            np.logical_or.accumulate(signal) & np.logical_or.accumulate(signal[::-1])[::-1]
        )

    @property
    def counted(self) -> Flags:
        """The codewords that count: not those that failed because the capture cuts them."""
        return np.asarray((self.on_air & self.whole)[:, None] | (self.verdicts == Verdict.PASSED))

    @property
    def failed(self) -> Flags:
        return has_failed(self.verdicts)


class FrameRecorder:
    def __init__(self, link: Link, keep_words: bool, keep_details: bool) -> None:
        self._link = link
        self._keep_words = keep_words
        self._encoder = link.codec.encoder() if keep_details else None
        self._rows: list[dict[str, NDArray[Any]]] = []

    def add(self, frames: Frames) -> None:
        count = len(frames.position)
        amplitude = frames.amplitude.astype(np.float64)
        nothing = np.empty((count, 0), np.uint8)
        row = {
            name: getattr(frames, name)
            for name in (
                "position",
                "found",
                "whole",
                "inverted",
                "verdicts",
                "off_level",
                "noise_variance",
            )
        }
        row["mean_amplitude"] = amplitude.mean(axis=1)
        row["mean_square_amplitude"] = (amplitude**2).mean(axis=1)
        row["words"] = (
            np.packbits(frames.words.reshape(count, -1), axis=1) if self._keep_words else nothing
        )
        row["amplitude"] = row["corrected_bits"] = nothing
        if self._encoder is not None:
            row["amplitude"] = frames.amplitude
            row["corrected_bits"] = (
                self._encoder.encode(frames.words) != frames.hard_decisions
            ).sum(axis=2)
        self._rows.append(row)

    def arrays(self) -> dict[str, Any]:
        if self._rows:
            return {
                name: np.concatenate([row[name] for row in self._rows]) for name in self._rows[0]
            }
        flat = dict.fromkeys(
            ("mean_amplitude", "mean_square_amplitude", "off_level", "noise_variance"), np.empty(0)
        )
        flags = dict.fromkeys(("found", "whole", "inverted"), np.empty(0, bool))
        tables = dict.fromkeys(
            ("verdicts", "words", "amplitude", "corrected_bits"), np.empty((0, 0), np.uint8)
        )
        return {"position": np.empty(0, np.int64), **flat, **flags, **tables}
