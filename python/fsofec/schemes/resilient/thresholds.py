"""Where each of the six codes starts to decode."""

from fractions import Fraction

import numpy as np

from ...arrays import Reals
from ...codes.qc_ldpc import RATES

# Measured on a steady channel: the Eb/N0 in dB at which each code loses half of its codewords.
# Around it, the share falls as a normal distribution does with this deviation.
HALF_LOST_DB = dict(zip(RATES, (-0.25, 0.05, 0.50, 1.53, 1.95, 2.73), strict=True))
WATERFALL_DB = 0.1


def waterfall_llrs(rate: str) -> Reals:
    """The mean LLR at which half of the codewords are lost, and that one deviation above."""
    decibels = HALF_LOST_DB[rate] + np.array([0, WATERFALL_DB])
    return np.asarray(4 * float(Fraction(rate)) * 10 ** (decibels / 10))
