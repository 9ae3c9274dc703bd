from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Samples
from . import ClockStatus

class Qam:
    bits: int
    def __init__(self, order: int) -> None: ...
    def map(self, bits: ArrayLike) -> NDArray[np.complex64]: ...
    def demap(self, points: ArrayLike, snrs: ArrayLike, rule: str = "exact") -> Samples: ...

class OfdmFormat:
    symbol_slots: int
    training_slots: int
    period: int
    payload: int
    rms: float
    def __init__(
        self,
        word_bits: int = 1024,
        qam: int = 16,
        fft_size: int = 512,
        empty_carriers: int = 8,
        carriers: int = 128,
        cyclic_prefix: int = 16,
        training_symbols: int = 4,
        data_symbols: int = 64,
        bias: float = 0.5,
        clipping_db: float = 11.0,
    ) -> None: ...
    def check_rate(self, samples_per_slot: float) -> None: ...

class OfdmModulator:
    def __init__(self, ofdm_format: OfdmFormat, samples_per_slot: float = 1.0) -> None: ...
    def process(self, bits: ArrayLike, last: bool = True) -> Samples: ...

class FrontEnd:
    def __init__(self, sample_rate: float, bandwidth: float, drive: float) -> None: ...
    def restart(self) -> None: ...
    def power_gain(self, frequency: float, bias: float, rms: float) -> float: ...
    def process(self, sent: ArrayLike) -> Samples: ...

class ofdm_modulator:
    def __init__(self, ofdm_format: OfdmFormat, samples_per_slot: float = 1.0) -> None: ...

class ofdm_demodulator:
    def __init__(
        self,
        ofdm_format: OfdmFormat,
        samples_per_slot: float = 1.0,
        csi: str = "per-carrier",
        llr: str = "exact",
    ) -> None: ...
    def locked(self) -> bool: ...
    def best_correlation(self) -> float: ...
    def status(self) -> ClockStatus: ...
    def measurements(self) -> dict[str, Any]: ...

class front_end:
    def __init__(self, sample_rate: float, bandwidth: float = 0.0, drive: float = 0.0) -> None: ...
