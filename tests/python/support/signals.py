"""Test signals with known properties, in NumPy and SciPy."""

from contextlib import nullcontext

import numpy as np
from gnuradio.fsofec.analysis.analyze import analyze
from gnuradio.fsofec.captures import open_capture
from gnuradio.fsofec.captures.recording import recordings

# The stages of the shift register that are fed back.
TAPS = {7: 6, 9: 5, 15: 14, 23: 18, 31: 28}


def prbs(order, count, seed=1):
    """From the recurrence itself; a seed of None starts with all ones."""
    rng = np.random.default_rng(seed)
    bits = [1] * order if seed is None else [1, *rng.integers(0, 2, order - 1).tolist()]
    for _ in range(min(count, 2**order - 1) - order):
        bits.append(bits[-order] ^ bits[-TAPS[order]])
    return np.resize(np.array(bits, np.uint8), count)


def keyed(light, period, snr_db, seed=0):
    """Each sample is the mean light over its interval, plus white noise for that SNR."""
    edges = np.arange(int(len(light) * period) + 1) / period
    energy = np.interp(edges, np.arange(len(light) + 1), np.cumsum(np.r_[0.0, light]))
    noise = np.random.default_rng(seed).standard_normal(len(edges) - 1)
    return np.diff(energy) * period + noise * np.sqrt(period / 2 / 10 ** (snr_db / 10))


def no_progress(_label):
    return nullcontext(lambda _fraction: None)


def parts_of(folder, samples, rate, name="capture.npy"):
    np.save(folder / name, np.asarray(samples, np.float32))
    return recordings(open_capture(folder / name), None, rate, None, print)


def analyzed(folder, samples, rate=1.0, **options):
    return analyze(parts_of(folder, samples, rate), no_progress, **options)
