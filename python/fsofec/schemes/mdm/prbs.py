"""The test pattern: one transponder's PRBS-15, which every mode carries with its own delay."""

import numpy as np

from ...arrays import Bits

_ORDER = 15
_PERIOD = 2**_ORDER - 1


def delayed_prbs(channels: int, symbols: int) -> Bits:
    """A frame's bits in their order on the air. The frame format adds the delays.

    X starts at the run of ones of x^15 + x^14 + 1, and Y half a period later. SciPy has the
    sequence too, but takes longer to import than a burst takes to decode.
    """
    bits = [1] * _ORDER
    for i in range(_PERIOD - _ORDER):
        bits.append(bits[i] ^ bits[i + 1])
    starts = np.arange(channels) % 2 * 2 ** (_ORDER - 1)
    places = 2 * np.arange(symbols)[:, None, None] + starts[:, None] + np.arange(2)
    return np.asarray(np.take(bits, places.ravel() % _PERIOD), np.uint8)
