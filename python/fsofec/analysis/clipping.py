"""Telling a converter's limits from the levels of a clean signal."""

import numpy as np

from ..arrays import Reals
from .survey import Survey

_LEAST_PILE = 20
# Noise thins out towards its extremes, so an outermost value this much commoner is a limit.
_PILE_RATIO = 1.5
_IRREGULAR_SHARE = 0.05


def clipped_shares(seen: Survey) -> tuple[float, float]:
    """The shares of the samples that are clipped at the bottom and at the top."""
    if seen.is_flat:
        return 0.0, 0.0
    values = seen.excerpts[0].values.astype(np.float64)
    height = (values - seen.low) / (seen.high - seen.low)
    gaps = [np.round(height, 6), np.round(1 - height, 6)]
    bottom, top = (_has_pile(gap) for gap in gaps)
    # A waveform with no noise rests on its levels too: on both, or under fading on zero alone.
    ideal_dark = seen.low == 0 and bool((values != np.round(values)).any())
    may_be_clean = bottom and (top or ideal_dark)
    if may_be_clean and not any(_leaves_irregularly(gap) for gap in gaps[: 1 + top]):
        return 0.0, 0.0
    return bottom * seen.at_low / seen.samples, top * seen.at_high / seen.samples


def _has_pile(gap: Reals) -> bool:
    """`gap` is each sample's distance from the limit."""
    pile, inside = np.count_nonzero(gap == 0), gap[gap > 0]
    if pile < _LEAST_PILE or not len(inside):
        return False
    nearest = inside.min()
    return bool(nearest > 0.5 or pile > _PILE_RATIO * np.count_nonzero(inside == nearest))


def _leaves_irregularly(gap: Reals) -> bool:
    """Clean pulses all go about as far from a level as their neighbours do; noise does not."""
    departures = np.flatnonzero((gap[:-1] == 0) & (gap[1:] > 0))
    if len(departures) < 3:
        return False
    reach = np.log2(np.maximum.reduceat(gap, departures))
    return bool(np.mean(np.abs(np.diff(reach)) > 1) > _IRREGULAR_SHARE)
