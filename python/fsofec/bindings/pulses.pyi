from numpy.typing import ArrayLike

from ..arrays import Samples
from . import ClockStatus

MAX_OFFSET_PPM: float
MIN_TRAINING: int
DEFAULT_TRAINING: int

class Tone:
    frequency: float
    amplitude: float
    fraction: float

class Events:
    count: int
    height: float

class InterferenceStatus:
    samples: int
    tones: list[Tone]
    steps: Events
    spikes: Events
    baseline_fraction: float
    erased_fraction: float

class EqualizerStatus:
    equalized_slots: int
    drift_ppm: float

class FrontEndStatus:
    clock: ClockStatus
    interference: InterferenceStatus
    equalized_fraction: float

class Canceller:
    def __init__(self, samples_per_slot: float, decimation: int = 1) -> None: ...
    def process(self, samples: ArrayLike, last: bool = True) -> Samples: ...
    def status(self) -> InterferenceStatus: ...

class FrontEnd:
    def __init__(
        self,
        samples_per_slot: float,
        modulation: str = "ook",
        window: int = 8192,
        training: int = 32768,
    ) -> None: ...
    def process(self, samples: ArrayLike, last: bool = True) -> Samples: ...
    def status(self) -> FrontEndStatus: ...

class interference_canceller:
    def __init__(self, samples_per_slot: float) -> None: ...
    def status(self) -> InterferenceStatus: ...

class pulse_equalizer:
    def __init__(
        self,
        values_per_slot: float,
        modulation: str = "ook",
        training: int = 32768,
        clocked: bool = True,
    ) -> None: ...
    def status(self) -> EqualizerStatus: ...

class pulse_front_end:
    def __init__(
        self,
        samples_per_slot: float,
        modulation: str = "ook",
        window: int = 8192,
        training: int = 32768,
    ) -> None: ...
    def status(self) -> FrontEndStatus: ...
