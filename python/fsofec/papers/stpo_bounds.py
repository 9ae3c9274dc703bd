"""The STPO paper's intervals of beta: its Tables 2, 3 and 6, derived anew."""

import math
from collections.abc import Iterator

import numpy as np

from ..codes.beta_fit import decided_pairs, fit_beta
from ..codes.monte_carlo import independent_fading
from .findings import FAILS, HOLDS, UNRESOLVED, Finding, Lab

RYTOV = 3.5

# What the paper prints, to compare with. Each pair is (worse, better), below its switch.
PAIR_BOUNDS = {
    (4, 3): (1, 1.618),
    (8, 3): (1, 1.3247),
    (12, 7): (1, 1.3247),
    (6, 9): (1, math.inf),
    (7, 24): (1.1787, math.inf),
    (24, 11): (1, 1.2207),
    (24, 13): (1, 1.2720),
    (19, 14): (1, 1.7549),
    (28, 15): (1, 1.2207),
}
LENGTH_BOUNDS = {
    16: ((1, 1.3247), (1, 1.3247)),
    32: ((1.1787, 1.2207), (1, 1.1787)),
    64: ((1.1787, 1.1939), (1.1507, 1.1787)),
    128: ((1.1845, 1.1902), (1.1676, 1.1765)),
    256: ((1.1885, 1.1902), (1.1701, 1.1752)),
    512: ((1.1888, 1.1895), (1.1721, 1.1735)),
    1024: ((1.1890, 1.1893), (1.1725, 1.1729)),
}
# The paper does not define its SNR. These lie well to either side of its 5 dB on our axis.
_SNRS = (2.0, 10.0)
_BITS = 2**26


def pair_findings() -> Iterator[Finding]:
    for (worse, better), printed in PAIR_BOUNDS.items():
        ours = fit_beta(np.array([[worse, better]])).best_interval
        yield Finding(
            f"Channel {better} above {worse} needs {_between(*printed)}",
            _between(*ours),
            HOLDS if np.allclose(ours, printed, rtol=0, atol=1e-4) else FAILS,
        )


def length_findings(lab: Lab) -> Iterator[Finding]:
    """A claim holds if the measured pairs admit a beta inside the paper's interval."""
    for n, sides in LENGTH_BOUNDS.items():
        for snr_db, side, (low, high) in zip(_SNRS, ("below", "above"), sides, strict=True):
            lab.runner.say(f"measuring the open pairs of n = {n} at {snr_db:g} dB")
            genie = independent_fading(n, snr_db, RYTOV, lab.scaled(_BITS), lab.seed)
            fit = fit_beta(decided_pairs(genie.errors))
            ours = _between(*fit.best_interval)
            if fit.interval is None:
                ours = f"no beta; {fit.beta:.4f} contradicts {fit.contradicted:,} of {fit.pairs:,}"
            overlaps = fit.interval and max(low, fit.interval[0]) + 1e-4 < min(
                high, fit.interval[1]
            )
            yield Finding(
                f"n = {n}, {side} the switch: {_between(low, high)}",
                f"at {snr_db:g} dB: {ours}",
                UNRESOLVED if not fit.pairs else HOLDS if overlaps else FAILS,
            )


def _between(low: float, high: float) -> str:
    return f"{low:.5g} < beta" + (f" < {high:.5g}" if math.isfinite(high) else "")
