"""The PRBS counter gives exactly the errors that were put in."""

import numpy as np
import pytest
from gnuradio.fsofec.analysis.prbs import PrbsCount, count_errors
from signals import TAPS, prbs

LENGTH = 150_000


def count(bits, order):
    return count_errors(lambda first, end: bits[first:end], len(bits), order)


@pytest.mark.parametrize("order", TAPS)
@pytest.mark.parametrize(("inverted", "direction"), [(0, 1), (1, 1), (1, -1)])
@pytest.mark.parametrize("ber", [0, 1e-3, 0.08])
def test_each_error_counts_once(order, inverted, direction, ber):
    wrong = np.random.default_rng(order).random(LENGTH) < ber
    bits = prbs(order, LENGTH, seed=None)[::direction] ^ wrong ^ np.uint8(inverted)
    assert count(bits, order) == PrbsCount(LENGTH, wrong.sum(), 0)


@pytest.mark.parametrize("order", [7, 31])
def test_fades_count_as_errors_and_not_as_slips(order):
    rng, sent = np.random.default_rng(0), prbs(order, LENGTH)
    bits = sent.copy()
    for first, end in ((0, 70000), (90000, 93000), (LENGTH - 500, LENGTH)):
        bits[first:end] = rng.integers(0, 2, end - first)
    bits[100000:102000] = 0
    assert count(bits, order) == PrbsCount(LENGTH, np.count_nonzero(bits != sent), 0)


@pytest.mark.parametrize("order", TAPS)
def test_slips_and_jumps_are_not_errors(order):
    bits = np.delete(prbs(order, LENGTH), [5000, *range(65530, 65570), 120_001])
    bits[[100, 30000, 140_000]] ^= 1
    assert count(bits, order) == PrbsCount(len(bits), 3, 3)


@pytest.mark.parametrize("order", TAPS)
def test_other_bits_are_not_taken_for_the_sequence(order):
    others = [prbs(other, 30000) for other in TAPS if other != order]
    random = np.random.default_rng(1).integers(0, 2, LENGTH, np.uint8)
    plain = [np.resize(np.array(pattern, np.uint8), 5000) for pattern in ([0], [1], [0, 1])]
    for bits in (*others, random, *plain, random[:10]):
        assert count(bits, order) == PrbsCount()
