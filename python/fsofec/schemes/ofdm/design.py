"""A profile's polar code, ranked by Monte Carlo together with its bit levels and carriers."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import Integers
from ...bindings import PolarGenie
from ...codes.monte_carlo import DEFAULT_BITS, measured_order, observe
from .carriers import CarrierPath, with_mean
from .stored_orders import STORED_ORDERS


class JointDesign(NamedTuple):
    """The carriers' SNR has the mean `snr_db`, and falls evenly by `tilt_db` across them."""

    n: int
    bit_reversed: bool
    qam: int
    carriers: int
    payload: int
    snr_db: float
    tilt_db: float


def measure_order(design: JointDesign) -> Integers:
    shape = 10 ** (np.linspace(0, -design.tilt_db, design.carriers) / 10)
    # Max-log needs only arithmetic, which is the same on every machine.
    path = CarrierPath(design.qam, with_mean(shape, design.snr_db), design.payload, "max-log")
    genie = PolarGenie(design.n, design.bit_reversed)
    observe(genie, path, design.payload, min(DEFAULT_BITS, design.n << 20) // design.payload, 0)
    return measured_order(genie, alike=False)


@lru_cache(maxsize=32)
def joint_order(design: JointDesign) -> Integers:
    stored = STORED_ORDERS.get(design)
    order = np.array(stored.split(), np.int64) if stored else measure_order(design)
    order.flags.writeable = False
    return order
