"""The running state of a live receiver, in constant memory."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..codes import Verdict
from .frames import Frames, has_failed, shows_signal
from .link import Link


def snr_db(mean_amplitude: float, noise_variance: float) -> float:
    """The SNR of pulses that are on half of the time."""
    if not (mean_amplitude > 0 and noise_variance > 0):
        return math.nan
    return 10 * math.log10(mean_amplitude**2 / 2 / noise_variance)


@dataclass
class Totals:
    """Codewords count as `rx` counts them: from the first frame with a signal to the last."""

    codewords: int = 0
    failed_codewords: int = 0
    # The frame timing jumps when samples are lost or the sender restarts, and never for a fade.
    timing_jumps: int = 0
    failed_at_jumps: int = 0


@dataclass
class _Window:
    frames: int = 0
    codewords: int = 0
    seconds: float = 0
    amplitude: float = 0
    square_amplitude: float = 0
    noise_variance: float = 0
    failed: int = 0


class Monitor:
    def __init__(self) -> None:
        self.totals = Totals()
        self.locked = False
        self._window = _Window()
        self._last: tuple[Link, int] | None = None  # The last frame's mode and position.
        self._last_failed = 0
        self._unsure = [0, 0]  # Codewords and failures since the last frame with a signal.

    def add(self, frames: Frames) -> None:
        link = frames.link
        signal = shows_signal(link, frames.found, frames.whole, frames.verdicts)
        failed = has_failed(frames.verdicts).sum(axis=1)
        passed = (frames.verdicts == Verdict.PASSED).sum(axis=1)
        columns = (frames.position, signal, frames.whole, passed, failed)
        heard = self.totals.codewords > 0
        for row in zip(*(column.tolist() for column in columns), strict=True):
            self._count(link, *row)
        self.locked = bool(signal[-1])
        self._window.seconds += len(signal) * link.frame_seconds
        # As in the totals: not what the receiver tried before the signal, or on part of a frame.
        counted = frames.whole & (heard | np.logical_or.accumulate(signal))
        amplitude = frames.amplitude[counted].astype(np.float64)
        window = self._window
        window.frames += len(amplitude)
        window.codewords += len(amplitude) * link.depth
        window.amplitude += amplitude.mean(axis=1).sum()
        window.square_amplitude += (amplitude**2).mean(axis=1).sum()
        window.noise_variance += frames.noise_variance[counted].sum(dtype=np.float64)
        window.failed += int(failed[counted].sum())

    def _count(
        self, link: Link, position: int, signal: bool, whole: bool, passed: int, failed: int
    ) -> None:
        totals = self.totals
        if not (signal or totals.codewords):
            return
        codewords, failed = (link.depth, failed) if whole else (passed, 0)
        if self._last and self._last[0].slip(position - self._last[1]) > link.slots_per_bit:
            totals.timing_jumps += 1
            # The gap lies in the frame before, or in this one if its preamble was not seen.
            totals.failed_at_jumps += self._last_failed + (0 if passed else failed)
            self._last_failed = 0
        else:
            self._last_failed = failed
        self._last = link, position
        self._unsure = [self._unsure[0] + codewords, self._unsure[1] + failed]
        if signal:
            totals.codewords += self._unsure[0]
            totals.failed_codewords += self._unsure[1]
            self._unsure = [0, 0]

    @property
    def seconds_unreported(self) -> float:
        """How much signal has come since the last status."""
        return self._window.seconds

    def status(self) -> dict[str, Any]:
        """The totals, and rates over the frames since the last call; NaN where there were none."""
        window, self._window = self._window, _Window()
        snr = index = bler = math.nan
        if window.frames:
            bler = window.failed / window.codewords
        if window.frames and self.locked and window.amplitude > 0:
            amplitude = window.amplitude / window.frames
            snr = snr_db(amplitude, window.noise_variance / window.frames)
            index = max(0.0, float(window.square_amplitude / window.frames / amplitude**2 - 1))
        return {
            "locked": self.locked,
            "snr_db": snr,
            "scintillation_index": index,
            "bler": bler,
            **asdict(self.totals),
        }
