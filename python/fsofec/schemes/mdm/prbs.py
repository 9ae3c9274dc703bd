"""The test pattern: one transponder's PRBS-15, which every mode carries with its own delay."""

import numpy as np

from ... import bindings
from ...arrays import Bits

_ORDER = 15
_PERIOD = 2**_ORDER - 1


def delayed_prbs(channels: int, symbols: int) -> Bits:
    """A frame's bits in their order on the air. The frame format adds the delays.

    X starts at the run of ones of x^15 + x^14 + 1, and Y half a period later.
    """
    bits = bindings.prbs(np.ones(_ORDER, np.uint8), _ORDER - 1, _PERIOD)
    starts = np.arange(channels) % 2 * 2 ** (_ORDER - 1)
    places = 2 * np.arange(symbols)[:, None, None] + starts[:, None] + np.arange(2)
    return np.asarray(np.take(bits, places.ravel() % _PERIOD), np.uint8)
