"""A second transmitter for the resilient link, written from docs/resilient.md."""

import numpy as np
import pytest
from air_format import bits_of, file_segments, key_bytes, permutation, splitmix
from gnuradio.fsofec import load_link
from repository import ROOT

RATES = ("1/4", "1/3", "1/2", "2/3", "3/4", "5/6")
LIFT, LENGTH = 768, 18432


def checks_of(rate):
    """Each check as an integer whose bit j is set if it takes in bit j of the codeword."""
    name = rate.replace("/", "-")
    base = np.loadtxt(ROOT / f"python/fsofec/codes/quasi_cyclic/{name}.txt", int).tolist()
    checks = [
        sum(1 << LIFT * column + (i + s) % LIFT for column, s in enumerate(row) if s >= 0)
        for row in base
        for i in range(LIFT)
    ]
    return checks, LIFT * (len(base[0]) - len(base))


def encoder_of(rate):
    """By Gaussian elimination, which makes no use of the shape of the parity part."""
    checks, k = checks_of(rate)
    pivots = {}
    for check in checks:
        while check.bit_length() in pivots:
            check ^= pivots[check.bit_length()]
        pivots[check.bit_length()] = check
    assert sorted(pivots) == list(range(k + 1, LIFT + LENGTH + 1))

    def encode(word):
        known = sum(1 << place for place in np.flatnonzero(word).tolist())
        for top in sorted(pivots):
            known |= (pivots[top] & known).bit_count() % 2 << top - 1
        return np.array([known >> place & 1 for place in range(LIFT, LIFT + LENGTH)], np.uint8)

    return encode, k


def header(counter, rate, span, idle):
    fields = counter << 28 | RATES.index(rate) << 24 | span - 1 << 12 | idle
    checked = fields << 24 | next(splitmix(fields)) >> 40
    words = [checked >> shift & 63 for shift in range(78, -1, -6)]
    chips = [(word & 32 + i).bit_count() % 2 for word in words for i in range(32)]
    return np.array(chips, np.uint8) ^ bits_of(key_bytes(2**32, 56))


def transmit(payload, rate, span):
    encode, k = encoder_of(rate)
    codewords = [encode(bits_of(each)) for each in file_segments(payload, k // 8)]
    order, slots = np.array(permutation(LENGTH)), []
    for counter in range(len(codewords) + span - 1):
        bits = np.zeros(LENGTH, np.uint8)
        for delay in range(span):
            if 0 <= counter - delay < len(codewords):
                bits[delay::span] = codewords[counter - delay][order[delay::span]]
        bits ^= bits_of(key_bytes(counter, LENGTH // 8))
        body = [*header(counter, rate, span, max(0, counter + 1 - len(codewords))), *bits]
        slots += [index % 2 for index in permutation(256)]
        for start in range(0, len(body), 1024):
            slots += [0, 0, 1, 1] * 4 + body[start : start + 1024]
    return slots


@pytest.mark.parametrize(("rate", "span"), list(zip(RATES, (2, 1, 129, 3, 5, 7), strict=True)))
def test_the_manual_describes_what_is_sent(slots_of, rate, span):
    payload = np.random.default_rng(span).bytes(4000)
    link = load_link("resilient", [f"code.rate={rate}", f"interleaver.span={span * 1.944e-3}"])
    assert np.array_equal(slots_of(link, payload), transmit(payload, rate, span))
