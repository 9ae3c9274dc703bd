"""What theory says of Gray QAM in Gaussian noise."""

import math
from functools import cache

import numpy as np
from scipy import optimize, special

from ...arrays import Reals
from ...bindings import ofdm
from ...channel.air import Air
from ...sim.gains import LOG_GAINS, gain_distribution
from ...sim.limits import Limits
from .carriers import decibels, with_mean
from .link import OfdmLink

_GRID_DB = np.linspace(-40, 45, 341)


def uncoded_ber(qam: int, snrs: Reals) -> Reals:
    """At each Es/N0: every level's chance to land in each region, times the bits that differ."""
    side = math.isqrt(qam)
    gray = np.arange(side) ^ np.arange(side) >> 1
    wrong = np.array([[int(a ^ b).bit_count() for b in gray] for a in gray])
    # Passing the border before the level `away` steps up changes the count of wrong bits by this.
    changes = [np.trace(np.diff(wrong), away - 1) for away in range(1, side)]
    distances = np.sqrt(3 * snrs[..., None] / (qam - 1)) * (2 * np.arange(1, side) - 1)
    return np.asarray(special.ndtr(-distances) @ changes * 2 / side / math.log2(side))


def information(qam: int, snrs: Reals) -> tuple[Reals, Reals]:
    """Mean and variance, for each coded bit, of the information density that its LLR gives."""
    mean, variance = (np.interp(decibels(snrs), _GRID_DB, table) for table in _densities(qam))
    return mean, variance


def capacity_snr_db(link: OfdmLink, shape: Reals, weights: Reals | None = None) -> float:
    """The mean Es/N0 at which carriers in these proportions just hold the link's code rate.

    With `weights`, the gains are those of fading.
    """
    powers = np.ones(1) if weights is None else np.exp(2 * LOG_GAINS)

    def surplus(snr_db: float) -> float:
        held = information(link.keys.qam, np.outer(powers, with_mean(shape, snr_db)))[0]
        return float(np.average(held.mean(axis=1), weights=weights) - link.k / link.n)

    reachable = link.k < link.n and surplus(-40) < 0 < surplus(100)
    return float(optimize.brentq(surplus, -40, 100)) if reachable else math.nan


def limits(link: OfdmLink, air: Air, snrs: Reals) -> Limits:
    """A codeword is so short that it sees one gain, unless the gain is drawn for each symbol."""
    weights = gain_distribution(air.turbulence)
    likely = weights > 1e-12
    shape, qam, n, k = link.carrier_gains(link.symbol_rate), link.keys.qam, link.n, link.k
    one_gain = air.has_memory or not air.turbulence.scintillation_index

    def at(snr_db: float) -> tuple[float, float, float]:
        ratios = np.outer(np.exp(2 * LOG_GAINS[likely]), with_mean(shape, snr_db))
        capacity, dispersion = (each.mean(axis=1) for each in information(qam, ratios))
        margin = (n * capacity - k + math.log2(n) / 2) / np.sqrt(n * dispersion + 1e-30)
        return (
            weights[likely] @ uncoded_ber(qam, ratios).mean(axis=1),
            weights[likely] @ (capacity < k / n) if air.has_memory else math.nan,
            weights[likely] @ special.ndtr(-margin) if one_gain else math.nan,
        )

    uncoded, outage, normal = np.array([at(snr) for snr in snrs]).reshape(-1, 3).T
    return Limits(snrs, uncoded, outage, normal, capacity_snr_db(link, shape, weights))


@cache
def _densities(order: int) -> tuple[Reals, Reals]:
    """On the grid of SNRs, by quadrature along the real axis."""
    qam = ofdm.Qam(order)
    half = qam.bits // 2
    bits = (np.arange(2**half)[:, None] >> np.arange(half) & 1).astype(np.uint8)
    levels = qam.map(np.hstack([bits, bits])).real
    nodes, weights = special.roots_hermitenorm(64)
    snrs = 10 ** (_GRID_DB / 10)
    received = levels[:, None, None] + nodes[:, None] / np.sqrt(2 * snrs)
    llrs = qam.demap(received, snrs).reshape(*received.shape, -1)[..., :half]
    margins = llrs * (2.0 * bits[:, None, None] - 1)
    density = (1 - np.logaddexp(0, -margins) / math.log(2)).sum(axis=-1)
    mean, square = (weights @ (density**power).mean(axis=0) / weights.sum() for power in (1, 2))
    return mean / half, np.maximum(square - mean**2, 0) / half
