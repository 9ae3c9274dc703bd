"""A reception's frames on one time axis, with their light and their errors, for a report."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bytes, Flags, Integers, Reals
from ..captures.recording import Recording
from ..codes import Verdict
from ..receive.frame_log import FrameLog
from ..receive.reception import Reception
from ..receive.reference import errors_against
from ..transport.messages import Message

_IMPOSSIBLE_CORRECTIONS = 0.2


@dataclass(frozen=True)
class Codewords:
    """Arrays have a row for each frame on air. Captures and segments lie side by side in time."""

    n: int
    k: int
    inter_frame: bool
    captures: list[list[FrameLog]]  # The logs, capture by capture.
    frame_time: float
    joins: Reals
    start: Reals
    whole: Flags
    intensity: Reals  # (frames, steps), over the mean of the frame's capture
    verdicts: Bytes  # This and the rest are (frames, words).
    counted: Flags
    failed: Flags
    corrected_bits: Integers
    bit_errors: Integers | None

    @property
    def right(self) -> Flags:
        """The words whose corrected bits are the errors before decoding."""
        sound = self.verdicts == Verdict.PASSED if self.bit_errors is None else self.bit_errors == 0
        right = self.whole[:, None] & sound
        if self.inter_frame:
            # Encoding again takes the word before, which is wrong after a failure or a restart.
            right &= np.append(False, right.ravel()[:-1]).reshape(right.shape)
            right &= self.corrected_bits < _IMPOSSIBLE_CORRECTIONS * self.n
        return np.asarray(right)

    @property
    def wrong(self) -> Flags:
        wrong = self.failed if self.bit_errors is None else self.bit_errors > 0
        return np.asarray(self.counted & wrong)


def gather(reception: Reception, parts: list[Recording], sent: Message | None) -> Codewords | None:
    """The reception must have kept its details, and its words if there is a reference.

    Of a link with several variants, this takes the main one.
    """
    link = reception.main_link
    ends = np.cumsum([log.samples / log.sample_rate for log in reception.logs])
    heard = [
        index for index, log in enumerate(reception.logs) if log.link is link and log.counted.any()
    ]
    if not heard:
        return None
    logs, begins = [reception.logs[index] for index in heard], np.append(0, ends)[heard]
    captures = [
        [reception.logs[index] for index in indices]
        for _, indices in groupby(heard, lambda index: parts[index].capture)
    ]
    gains = [mean_level(own, "intensity") for own in captures]
    intensities = [
        np.maximum(log.intensity, 0) / (gain if gain > 0 else 1.0)
        for own, gain in zip(captures, gains, strict=True)
        for log in own
    ]
    on_air = np.concatenate([log.on_air for log in logs])

    def joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
        return np.asarray(np.concatenate(arrays)[on_air])

    return Codewords(
        n=link.n,
        k=link.k,
        inter_frame=link.codec.decoder().inter_frame,
        captures=captures,
        frame_time=link.frame_seconds,
        joins=ends,
        start=joined(
            [begin + log.position / link.slot_rate for begin, log in zip(begins, logs, strict=True)]
        ),
        whole=joined([log.whole for log in logs]),
        intensity=joined(intensities),
        verdicts=joined([log.verdicts for log in logs]),
        counted=joined([log.counted for log in logs]),
        failed=joined([log.failed for log in logs]),
        corrected_bits=joined([log.corrected_bits for log in logs]),
        bit_errors=None if sent is None else joined(errors_against(logs, sent)),
    )


def mean_level(logs: list[FrameLog], name: str) -> float:
    """Over the whole frames on air, or over the cut ones if there are none."""
    frames = np.concatenate([log.on_air & log.whole for log in logs])
    if not frames.any():
        frames = np.concatenate([log.on_air for log in logs])
    return float(np.concatenate([log.level(name) for log in logs])[frames].mean())
