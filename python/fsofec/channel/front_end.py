"""What happens to the waveform before it meets the air: clock wander, then a slow response."""

import numpy as np

from .. import bindings
from ..arrays import Samples
from ..errors import blaming
from .air import Air
from .stages import Stage


class _FrontEnd(Stage):
    """As many samples come out as go in, and a pulse keeps its place."""

    def __init__(
        self, air: Air, sample_rate: float, slot_rate: float, modulator: Stage | None
    ) -> None:
        faults = air.faults
        self._modulator = modulator
        self._wander = self._response = None
        self._delay = 0
        if faults.wander:
            frequency, slots = faults.wander
            swing = slots * sample_rate / slot_rate
            self._wander = bindings.faults.ClockWander(sample_rate, frequency, swing, air.seed)
            self._delay += self._wander.delay
        taps = np.empty(0)
        if faults.response:
            taps, delay = faults.response.taps(sample_rate, slot_rate)
            self._delay += delay
        if faults.response or faults.bandwidth:
            self._response = bindings.faults.PulseResponse(sample_rate, faults.bandwidth, taps)
        self._early = self._delay

    def restart(self, seed: int) -> None:
        if self._modulator:
            self._modulator.restart(seed)
        if self._wander:
            self._wander.restart(seed)
        if self._response:
            self._response.restart()
        self._early = self._delay

    def process(self, samples: Samples) -> Samples:
        for part in (self._modulator, self._wander, self._response):
            if part:
                samples = part.process(samples)
        samples, self._early = samples[self._early :], max(0, self._early - len(samples))
        return samples

    def finish(self) -> list[Samples]:
        return [self.process(np.zeros(self._delay, np.float32))]


def front_end_stages(
    air: Air, sample_rate: float, slot_rate: float, modulator: Stage | None = None
) -> list[Stage]:
    """Empty if there is nothing to do. A scheme's own `modulator` comes first."""
    faults = air.faults
    if not (modulator or faults.wander or faults.response or faults.bandwidth):
        return []
    with blaming("channel"):
        return [_FrontEnd(air, sample_rate, slot_rate, modulator)]
