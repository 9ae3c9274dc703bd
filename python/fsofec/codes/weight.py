"""Orders by polarization weight: the index's bits, read as a number in base beta."""

import numpy as np

from ..arrays import Integers
from ..errors import InputError

DEFAULT_BETA = 1.189207115002721  # 2^(1/4)

# The STPO paper's betas up to and above its switch. They lie in its intervals for every length.
STPO_BETAS = (1.1892, 1.1727)
_STPO_SWITCH_DB = {32: 5.25, 64: 5.12, 128: 5.08, 256: 5.05, 512: 5.03, 1024: 5.0}


def polarization_weight(n: int, beta: float = DEFAULT_BETA) -> Integers:
    """Sums and products alone, so that every machine rounds alike."""
    if not 1 <= beta <= 1000:
        raise InputError(f"beta must be from 1 to 1000, not {beta}")
    weights, power = np.zeros(1), 1.0
    while len(weights) < n:
        weights = np.concatenate([weights, weights + power])
        power *= beta
    return np.argsort(weights, kind="stable")


def stpo_beta(n: int, design_snr_db: float) -> float:
    """A length outside the paper's table takes the switch of the nearest one in it."""
    return STPO_BETAS[design_snr_db > _STPO_SWITCH_DB[min(max(n, 32), 1024)]]
