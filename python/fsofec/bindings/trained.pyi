from numpy.typing import ArrayLike

from ..arrays import Reals, Samples

MAX_VALUES: int
REACH: int
PRODUCT_REACH: int
FEEDBACK: int

class Equalizer:
    product_distances: list[float]
    taps: int
    def __init__(self, values_per_symbol: int) -> None: ...
    def load(self, values: ArrayLike) -> None: ...
    def sums(self, sent: ArrayLike) -> Reals: ...
    def equalize(self, taps: ArrayLike, levels: ArrayLike, gains: ArrayLike) -> Samples: ...

def read_at(samples: ArrayLike, times: ArrayLike, width: float) -> Samples: ...
def gray_margins(
    values: ArrayLike, gains: ArrayLike, sent: ArrayLike, means: ArrayLike, deviations: ArrayLike
) -> Samples: ...
