"""The record of what an end has lately heard, for its reports and its panel."""

import math
from collections import deque

from ....transport.duplex.wire import REPORTED_FRAMES, Report
from .meter import Measurement

# Quick enough to aim by.
_METER_SECONDS = 0.1
_NO_SNR = Report().snr_half_db


def snr_db_of(report: Report | None) -> float:
    return math.nan if report is None or report.snr_half_db == _NO_SNR else report.snr_half_db / 2


class Hearing:
    def __init__(self, frame_seconds: float) -> None:
        self.good_words = self.bad_words = 0
        self.found_at = -math.inf
        self._frames = 0
        self._information = deque(bytes(REPORTED_FRAMES), REPORTED_FRAMES)
        self._snrs: deque[float] = deque(maxlen=math.ceil(_METER_SECONDS / frame_seconds))
        self._stale_seconds = 2 * _METER_SECONDS + 3 * frame_seconds

    def measure(self, frame: Measurement, now: float) -> None:
        self._frames += 1
        self._information.append(min(max(round(255 * frame.information), 0), 255))
        if math.isfinite(frame.snr_db):
            if now - self.found_at > self._stale_seconds:
                self._snrs.clear()
            self.found_at = now
            self._snrs.append(frame.snr_db)

    def snr_db(self, now: float) -> float:
        """That of the mean light, as everywhere else."""
        if now - self.found_at > self._stale_seconds:
            return math.nan
        return 20 * math.log10(sum(10 ** (snr / 20) for snr in self._snrs) / len(self._snrs))

    def report(self, now: float) -> Report:
        snr = self.snr_db(now)
        level = _NO_SNR if math.isnan(snr) else min(max(round(2 * snr), -127), 127)
        words = self.good_words % 256, self.bad_words % 256
        return Report(self._frames % 2**16, bytes(self._information), level, *words)
