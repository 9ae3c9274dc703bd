"""A lab's own experiments, made in NumPy and SciPy."""

import numpy as np
from scipy import ndimage, signal, special


def symbols(levels, count, seed=1):
    return np.random.default_rng(seed).integers(0, levels, count)


def gray_levels(bits, levels):
    """Groups of bits, the highest first."""
    width = levels.bit_length() - 1
    groups = bits[: len(bits) // width * width].reshape(-1, width)
    return np.bitwise_xor.accumulate(groups, axis=1) @ (1 << np.arange(width)[::-1])


def looped(sent, start, count):
    return np.resize(np.roll(sent, -start), count)


def noise_for(levels, snr_db):
    """The deviation, for levels from 0 to 1."""
    return np.sqrt(np.mean(np.linspace(0, 1, levels) ** 2) / 10 ** (snr_db / 10))


def with_noise(values, deviation, seed=2):
    return values + deviation * np.random.default_rng(seed).standard_normal(len(values))


def band_limited(light, period, cutoff=0.35, wander=None):
    """Rectangles through a Bessel filter, whose cutoff is a share of the symbol rate."""
    fine = signal.sosfilt(
        signal.bessel(4, cutoff / 4, norm="mag", output="sos"), np.repeat(light, 8).astype(float)
    )
    times = np.arange(int((len(light) - 8) * period)) / period
    if wander:
        times += wander(times)
    return ndimage.map_coordinates(fine, [8 * times + 3], mode="nearest")


def lopsided(bits, period, skew, fall=0.0):
    """Every fall comes `skew` symbols late, and then decays with the time constant `fall`."""
    light = np.repeat(bits, period).astype(float)
    late = np.roll(light, round(abs(skew) * period))
    light = np.maximum(light, late) if skew > 0 else np.minimum(light, late)
    if fall:
        places = np.arange(len(light))
        light = np.exp((np.maximum.accumulate(places * light) - places) / (fall * period))
    return light


def pam_ber(levels, deviation):
    """The exact BER of Gray bits on even levels from 0 to 1, with thresholds midway."""
    places = np.linspace(0, 1, levels)
    edges = np.r_[-np.inf, (places[1:] + places[:-1]) / 2, np.inf]
    chances = np.diff(special.ndtr((edges - places[:, None]) / deviation), axis=1)
    gray = np.arange(levels) ^ (np.arange(levels) >> 1)
    wrong = np.vectorize(lambda code: int(code).bit_count())(gray[:, None] ^ gray)
    return (chances * wrong).sum() / levels / np.log2(levels)


def pam_ngmi(levels, deviation):
    """The same constellation's GMI a bit, by Gauss-Hermite quadrature."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    places, gray = np.linspace(0, 1, levels), np.arange(levels) ^ (np.arange(levels) >> 1)
    received = places[:, None] + deviation * nodes
    logs = -0.5 * ((received[..., None] - places) / deviation) ** 2
    losses = []
    for place in range(levels.bit_length() - 1):
        is_same = (gray[:, None] >> place & 1) == (gray >> place & 1)
        same = special.logsumexp(np.where(is_same[:, None], logs, -np.inf), axis=2)
        losses.append(np.mean((special.logsumexp(logs, axis=2) - same) @ weights) / weights.sum())
    return 1 - np.mean(losses) / np.log(2)
