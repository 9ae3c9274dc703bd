"""What theory allows on a link's channel, for a receiver that knows the fading."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Reals


@dataclass(frozen=True)
class Limits:
    snr_db: Reals
    uncoded_ber: Reals
    outage: Reals  # NaN unless the fading has memory.
    normal_approximation: Reals
    capacity_snr_db: float  # Where the mean mutual information equals the code rate.

    @classmethod
    def unknown(cls, snr_db: Reals) -> "Limits":
        nothing = np.full(len(snr_db), math.nan)
        return cls(snr_db, nothing, nothing, nothing, math.nan)
