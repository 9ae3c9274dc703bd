"""What theory allows on a link's channel, for a receiver that knows the fading."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse, special

from ..arrays import Integers, Reals
from ..bindings import FadingChannel, Turbulence
from ..link import Link
from .air import Air

# Gains are sorted into bins of 0.04 dB.
LOG_GAINS = np.linspace(-20, 10, 3001)
_DRAWS = 2**24
_PATHS_AT_ONCE = 256


@dataclass(frozen=True)
class Limits:
    snr_db: Reals
    uncoded_ber: Reals
    outage: Reals  # NaN unless the fading has memory.
    normal_approximation: Reals
    capacity_snr_db: float  # Where the mean mutual information equals the code rate.


def ook_mean_llrs(snr_db: float) -> Reals:
    """In each bin of gain."""
    return np.asarray(10 ** (snr_db / 10) * np.exp(2 * LOG_GAINS))


def limits(link: Link, air: Air, snrs: Reals) -> Limits:
    weights = gain_distribution(air.turbulence)
    if link.slots_per_bit == 2 and not air.has_memory:
        weights = _of_two_slots(weights)
    paths = codeword_gains(link.span_seconds, link.n, air) if air.has_memory else None
    information_of = Information()
    n, k = link.n, link.k

    def mean_llrs(snr_db: float) -> Reals:
        return link.distance * ook_mean_llrs(snr_db)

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


def _bins(gains: Reals) -> Integers:
    step = LOG_GAINS[1] - LOG_GAINS[0]
    places = (np.log(np.maximum(gains, 1e-30)) - LOG_GAINS[0]) / step
    return np.asarray(np.clip(np.rint(places), 0, len(LOG_GAINS) - 1), np.int64)


def gain_distribution(turbulence: Turbulence) -> Reals:
    """The probability of each bin. Each factor of a model is taken at even steps of a normal."""
    normal = np.linspace(-8, 8, 801)
    weights = special.softmax(-(normal**2) / 2)
    if turbulence.trace_rate:
        trace = turbulence.trace
        # The channel interpolates between the values.
        shares = (np.arange(8) + 0.5) / 8
        bins = (_bins(trace + share * (np.roll(trace, -1) - trace)) for share in shares)
        counts = sum(np.bincount(each, minlength=len(LOG_GAINS)) for each in bins)
        return np.asarray(counts / np.sum(counts))
    if turbulence.alpha:
        large, small = (
            special.gammaincinv(shape, special.ndtr(normal)) / shape
            for shape in (turbulence.alpha, turbulence.beta)
        )
        gains, weights = np.outer(large, small).ravel(), np.outer(weights, weights).ravel()
    else:
        variance = math.log1p(turbulence.scintillation_index)
        gains = np.exp(math.sqrt(variance) * normal - variance / 2)
    return np.asarray(np.bincount(_bins(gains), weights, len(LOG_GAINS)), float)


def _of_two_slots(weights: Reals) -> Reals:
    """The distribution of the RMS of two independent gains."""
    used = weights > 1e-18
    powers = np.exp(2 * LOG_GAINS[used])
    gains = np.sqrt(np.add.outer(powers, powers) / 2).ravel()
    joint = np.outer(weights[used], weights[used]).ravel()
    return np.asarray(np.bincount(_bins(gains), joint, len(LOG_GAINS)), float)


def codeword_gains(seconds: float, n: int, air: Air, most: int = 2**16) -> sparse.csr_matrix:
    """For each of many independent codewords, the share of its `seconds` in each bin of gain."""
    rate = air.turbulence.trace_rate
    changes = seconds * (2 * rate if rate else 4 / air.coherence_time)
    samples = math.ceil(max(min(changes, n), 16, seconds * rate / 500))
    channel = FadingChannel(samples / seconds, 1, math.inf, air.turbulence, air.coherence_time)
    dark = np.zeros(samples, np.float32)
    bins = np.empty((max(1, min(_DRAWS // samples, most)), samples), np.int32)
    for first in range(0, len(bins), _PATHS_AT_ONCE):
        gains = np.empty(bins[first : first + _PATHS_AT_ONCE].shape)
        for seed, path in enumerate(gains, first):
            channel.restart(seed)
            path[:] = channel.process(dark)[1]
        bins[first : first + _PATHS_AT_ONCE] = _bins(gains)
    rows = np.arange(0, bins.size + 1, samples)
    shares = sparse.csr_matrix(
        (np.ones(bins.size, np.float32), bins.ravel(), rows), (len(bins), len(LOG_GAINS))
    )
    shares.sum_duplicates()
    return shares.astype(float) / samples
