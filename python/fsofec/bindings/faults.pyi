from collections.abc import Sequence

from numpy.typing import ArrayLike

from ..arrays import Samples

class Interference:
    def __init__(
        self,
        lamp: Sequence[float] = ...,
        dimmer: Sequence[float] = ...,
        tone: Sequence[float] = ...,
        spikes: Sequence[float] = ...,
        shot_noise: float = 0.0,
    ) -> None: ...

class ClockWander:
    delay: int
    def __init__(
        self, sample_rate: float, frequency: float, amplitude: float, seed: int = 0
    ) -> None: ...
    def restart(self, seed: int) -> None: ...
    def process(self, sent: ArrayLike) -> Samples: ...

class PulseResponse:
    MAX_TAPS: int
    def __init__(self, sample_rate: float, bandwidth: float, taps: ArrayLike) -> None: ...
    def restart(self) -> None: ...
    def process(self, sent: ArrayLike) -> Samples: ...

class Photodiode:
    def __init__(
        self,
        sample_rate: float,
        samples_per_slot: float,
        snr_db: float,
        interference: Interference,
        seed: int = 0,
    ) -> None: ...
    def restart(self, seed: int) -> None: ...
    def process(self, light: ArrayLike) -> Samples: ...

class clock_wander:
    def __init__(
        self, sample_rate: float, frequency: float, amplitude: float, seed: int = 0
    ) -> None: ...

class pulse_response:
    def __init__(
        self, sample_rate: float, bandwidth: float = 0.0, taps: ArrayLike = ...
    ) -> None: ...
    def set_bandwidth(self, bandwidth: float) -> None: ...

class photodiode:
    def __init__(
        self,
        sample_rate: float,
        samples_per_slot: float,
        snr_db: float,
        interference: Interference = ...,
        seed: int = 0,
    ) -> None: ...
    def set_snr_db(self, snr_db: float) -> None: ...
    def set_interference(self, interference: Interference) -> None: ...
