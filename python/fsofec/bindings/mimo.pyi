from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Samples
from . import ClockStatus

_Columns = NDArray[np.complex64]

class MimoFormat:
    channels: int
    length: int
    data_symbols: int
    payload_bits: int
    def __init__(
        self,
        channels: int,
        length: int = 20000,
        training: int = 1680,
        pilot_spacing: int = 9,
        mode_delay: int = 280,
        word_bits: int = 1,
    ) -> None: ...
    def place(self, bits: ArrayLike) -> _Columns: ...

class EqualizerSettings:
    def __init__(self, receive_channels: int, taps: int, linewidth: float) -> None: ...

class Impairments:
    def __init__(
        self,
        samples_per_symbol: float,
        snr_db: float,
        echo_power: float = 0,
        frequency_offset: float = 0,
        linewidth: float = 0,
    ) -> None: ...

class Modulator:
    def __init__(
        self, frame_format: MimoFormat, samples_per_symbol: float, roll_off: float = 0.1
    ) -> None: ...
    def process(self, bits: ArrayLike, last: bool = True) -> _Columns: ...

class Channel:
    def __init__(self, matrix: ArrayLike, impairments: Impairments, seed: int = 0) -> None: ...
    def set_matrix(self, matrix: ArrayLike) -> None: ...
    def process(self, sent: ArrayLike) -> _Columns: ...

class Equalizer:
    def __init__(self, frame_format: MimoFormat, settings: EqualizerSettings) -> None: ...
    def equalize(self, received: ArrayLike) -> tuple[_Columns, NDArray[np.complex128]]: ...

class MimoDetector:
    order: list[int]
    sinr: list[float]
    def __init__(self, detector: str = "sic") -> None: ...
    def detect(
        self, received: ArrayLike, matrix: ArrayLike, noise_variance: float
    ) -> tuple[_Columns, _Columns]: ...

class Demapper:
    def __init__(self, frame_format: MimoFormat, detector: str) -> None: ...
    def demap(self, symbols: ArrayLike, matrix: ArrayLike, noise_variance: float) -> Samples: ...

class mimo_modulator:
    def __init__(
        self, frame_format: MimoFormat, samples_per_symbol: float, roll_off: float = 0.1
    ) -> None: ...

class mimo_channel:
    def __init__(self, matrix: ArrayLike, impairments: Impairments, seed: int = 0) -> None: ...
    def set_matrix(self, matrix: ArrayLike) -> None: ...
    def set_snr_db(self, snr_db: float) -> None: ...

class mimo_sync:
    def __init__(
        self,
        frame_format: MimoFormat,
        settings: EqualizerSettings,
        samples_per_symbol: float,
        roll_off: float = 0.1,
    ) -> None: ...
    def locked(self) -> bool: ...
    def best_correlation(self) -> float: ...
    def clock_status(self) -> ClockStatus: ...
    def frequency_offset(self) -> float: ...

class mimo_detector:
    def __init__(
        self,
        frame_format: MimoFormat,
        receive_channels: int,
        detector: str = "sic",
        recorded_frames: int = 0,
    ) -> None: ...
    def record(self) -> dict[str, NDArray[Any]]: ...
