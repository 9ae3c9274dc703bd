"""The limits of theory for pulses of two levels in Gaussian noise."""

import math

import numpy as np
from scipy import optimize, special

from ..arrays import Reals
from ..channel.air import Air
from ..link.pulsed import PulsedLink
from .gains import LOG_GAINS, codeword_gains, gain_distribution, rms_of_two
from .limits import Limits


def ook_mean_llrs(snr_db: float) -> Reals:
    """In each bin of gain."""
    return np.asarray(10 ** (snr_db / 10) * np.exp(2 * LOG_GAINS))


def pulse_limits(link: PulsedLink, air: Air, snrs: Reals) -> Limits:
    weights = gain_distribution(air.turbulence)
    if link.keying.is_differential and not air.has_memory:
        weights = rms_of_two(weights)
    paths = codeword_gains(link.span_seconds, link.n, air) if air.has_memory else None
    information_of = Information()
    n, k = link.n, link.k

    def mean_llrs(snr_db: float) -> Reals:
        return link.keying.distance * ook_mean_llrs(snr_db)

    def at(snr_db: float) -> tuple[float, float, float]:
        uncoded = weights @ special.ndtr(-np.sqrt(mean_llrs(snr_db) / 2))
        mean, variance = information_of(mean_llrs(snr_db))
        outage = math.nan
        if paths is None:
            capacity = weights @ mean
            dispersion = weights @ (variance + (mean - capacity) ** 2)
        else:
            capacity, dispersion = paths @ mean, paths @ variance
            outage = float(np.mean(capacity < k / n))
        margin = (n * capacity - k + math.log2(n) / 2) / np.sqrt(n * dispersion + 1e-30)
        normal = float(np.mean(special.ndtr(-margin)))
        if paths is not None:
            # A rate that rests on fewer than ten paths is mostly chance.
            outage, normal = (x if x * paths.shape[0] >= 10 else math.nan for x in (outage, normal))
        return uncoded, outage, normal

    def surplus(snr_db: float) -> float:
        return float(weights @ information_of(mean_llrs(snr_db))[0] - k / n)

    reachable = k < n and surplus(-60) < 0 < surplus(100)
    capacity_snr_db = optimize.brentq(surplus, -60, 100) if reachable else math.nan
    uncoded, outage, normal = np.array([at(snr) for snr in snrs]).reshape(-1, 3).T
    return Limits(snrs, uncoded, outage, normal, capacity_snr_db)


class Information:
    """Mean and variance in bits of the information density of a Gaussian LLR, given its mean."""

    def __init__(self) -> None:
        self._log_means = np.linspace(-20, 6, 1300)
        means = np.exp(self._log_means)[:, None]
        normal = np.linspace(-10, 10, 401)
        weights = special.softmax(-(normal**2) / 2)
        density = 1 - np.logaddexp(0, -means - np.sqrt(2 * means) * normal) / math.log(2)
        self._mean = density @ weights
        self._variance = (density - self._mean[:, None]) ** 2 @ weights

    def __call__(self, mean_llrs: Reals) -> tuple[Reals, Reals]:
        places = np.log(mean_llrs)
        return (
            np.interp(places, self._log_means, self._mean),
            np.interp(places, self._log_means, self._variance),
        )
