"""A reception's frames on one time axis, with their SNR and errors, for a report."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bytes, Flags, Integers, Reals
from ..codes import Verdict
from ..link.frame_log import FrameLog
from ..link.reception import Reception
from ..link.reference import errors_against
from ..link.transport import Message
from ..offline.stretch import Stretch
from .fading import Fading, measure_fading
from .frame_findings import frame_snr_db
from .levels import trace_noise

_IMPOSSIBLE_CORRECTIONS = 0.2


@dataclass(frozen=True)
class Codewords:
    """Arrays have a row for each frame on air. Captures and segments lie side by side in time."""

    n: int
    k: int
    inter_frame: bool
    distance: int
    frame_time: float
    joins: Reals
    start: Reals
    whole: Flags
    snr_db: Reals
    intensity: Reals  # (frames, steps), over the mean of the frame's capture
    verdicts: Bytes  # This and the rest are (frames, depth).
    counted: Flags
    failed: Flags
    corrected_bits: Integers
    bit_errors: Integers | None
    fading: Fading | None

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


def gather(reception: Reception, parts: list[Stretch], sent: Message | None) -> Codewords | None:
    """The reception must have kept its details, and its words if there is a reference.

    Of a link with several modes, this takes the main one.
    """
    link = reception.main_link
    ends = np.cumsum([log.samples / log.sample_rate for log in reception.logs])
    heard = [
        index for index, log in enumerate(reception.logs) if log.link is link and log.counted.any()
    ]
    if not heard:
        return None
    logs, begins = [reception.logs[index] for index in heard], np.append(0, ends)[heard]
    intensities, noises = [], []
    for _, indices in groupby(heard, lambda index: parts[index].capture):
        own = [reception.logs[index] for index in indices]
        gain, noise = _gain_and_noise(own)
        intensities += [np.maximum(log.amplitude, 0) / gain for log in own]
        noises.append(noise)
    frame_time = link.frame_seconds
    traces = [
        intensity[log.on_air & log.whole].ravel().astype(np.float64)
        for intensity, log in zip(intensities, logs, strict=True)
    ]
    fading = None
    if any(trace.any() for trace in traces):
        fading = measure_fading(traces, frame_time / intensities[0].shape[1], max(noises))
    on_air = np.concatenate([log.on_air for log in logs])

    def joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
        return np.asarray(np.concatenate(arrays)[on_air])

    return Codewords(
        n=link.n,
        k=link.k,
        inter_frame=link.codec.decoder().inter_frame,
        distance=link.distance,
        frame_time=frame_time,
        joins=ends,
        start=joined(
            [begin + log.position / link.slot_rate for begin, log in zip(begins, logs, strict=True)]
        ),
        whole=joined([log.whole for log in logs]),
        snr_db=joined([frame_snr_db(log) for log in logs]),
        intensity=joined(intensities),
        verdicts=joined([log.verdicts for log in logs]),
        counted=joined([log.counted for log in logs]),
        failed=joined([log.failed for log in logs]),
        corrected_bits=joined([log.corrected_bits for log in logs]),
        bit_errors=None if sent is None else joined(errors_against(logs, sent)),
        fading=fading,
    )


def _gain_and_noise(logs: list[FrameLog]) -> tuple[float, float]:
    frames = np.concatenate([log.on_air & log.whole for log in logs])
    if not frames.any():
        frames = np.concatenate([log.on_air for log in logs])
    gain = float(np.concatenate([log.mean_amplitude for log in logs])[frames].mean())
    noise = float(np.concatenate([log.noise_variance for log in logs])[frames].mean())
    return (gain, trace_noise(gain, noise)) if gain > 0 else (1.0, 0.0)
