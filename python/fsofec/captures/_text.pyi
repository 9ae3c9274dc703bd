from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

def cell_value(cell: str, decimal: str) -> float | None: ...

class RowParser:
    def __init__(
        self, separator: str, decimal: str, columns: Sequence[int], nameless: bool
    ) -> None: ...
    def parse(
        self, text: bytes, start: int, table: NDArray[np.float64]
    ) -> tuple[int, int, int, bool]: ...
