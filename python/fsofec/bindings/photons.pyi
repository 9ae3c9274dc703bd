from numpy.typing import ArrayLike

from ..arrays import Reals, Samples

class Counter:
    def __init__(
        self,
        samples_per_slot: float,
        photons: float,
        background: float,
        jitter: float,
        dead_time: float,
        seed: int,
        /,
    ) -> None: ...
    def restart(self, seed: int, /) -> None: ...
    def detect(self, light: ArrayLike, last: bool = True) -> Reals: ...
    def process(self, light: ArrayLike, last: bool = True) -> Samples: ...

class photon_counter:
    def __init__(
        self,
        samples_per_slot: float,
        photons: float,
        background: float = 0.0,
        jitter: float = 0.0,
        dead_time: float = 0.0,
        seed: int = 0,
    ) -> None: ...
