"""The distribution of the fading's gain, at one time and over a codeword."""

import math

import numpy as np
from scipy import sparse, special

from ..arrays import Integers, Reals
from ..bindings import FadingChannel, Turbulence
from ..channel.air import Air

# Gains are sorted into bins of 0.04 dB.
LOG_GAINS = np.linspace(-20, 10, 3001)
_STEP = LOG_GAINS[1] - LOG_GAINS[0]
_DRAWS = 2**24
_PATHS_AT_ONCE = 256


def _bins(gains: Reals) -> Integers:
    places = (np.log(np.maximum(gains, 1e-30)) - LOG_GAINS[0]) / _STEP
    return np.asarray(np.clip(np.rint(places), 0, len(LOG_GAINS) - 1), np.int64)


def gain_distribution(turbulence: Turbulence) -> Reals:
    """The probability of each bin."""
    weights = _scintillation(turbulence)
    if not turbulence.has_weather:
        return weights
    gains, shares = np.exp(LOG_GAINS) * turbulence.transmission, weights
    if ratio := turbulence.pointing_ratio:
        # The chance that pointing leaves less than h is h to the ratio squared.
        losses = LOG_GAINS[LOG_GAINS < _STEP / 2]
        below = np.exp(ratio**2 * np.minimum(losses + _STEP / 2, 0))
        gains = np.outer(gains[weights > 0], np.exp(losses)).ravel()
        shares = np.outer(weights[weights > 0], np.diff(below, prepend=0)).ravel()
    return np.asarray(np.bincount(_bins(gains), shares, len(LOG_GAINS)), float)


def _scintillation(turbulence: Turbulence) -> Reals:
    """Each factor of a model is taken at even steps of a normal."""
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


def rms_of_two(weights: Reals) -> Reals:
    """The distribution of the RMS of two independent gains."""
    used = weights > 1e-18
    powers = np.exp(2 * LOG_GAINS[used])
    gains = np.sqrt(np.add.outer(powers, powers) / 2).ravel()
    joint = np.outer(weights[used], weights[used]).ravel()
    return np.asarray(np.bincount(_bins(gains), joint, len(LOG_GAINS)), float)


def codeword_gains(seconds: float, n: int, air: Air, most: int = 2**16) -> sparse.csr_matrix:
    """For each of many independent codewords, the share of its `seconds` in each bin of gain."""
    rate, sway = air.turbulence.trace_rate, air.turbulence.pointing_time
    changes = seconds * 2 * rate
    if air.turbulence.scintillation_index and not rate:
        changes = 4 * seconds / air.coherence_time if air.coherence_time else n
    changes = max(changes, 4 * seconds / sway if sway else 0)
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
