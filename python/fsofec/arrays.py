"""Names for the NumPy arrays that pass between modules."""

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]  # One bit a byte.
Bytes = NDArray[np.uint8]
Samples = NDArray[np.float32]
Reals = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
