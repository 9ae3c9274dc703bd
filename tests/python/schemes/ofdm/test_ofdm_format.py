"""The air format of indoor-ofdm never changes, and docs/ofdm.md describes it."""

import hashlib

import numpy as np
import pytest
from air_format import PAYLOAD, splitmix
from gnuradio.fsofec import InputError, load_link
from gnuradio.fsofec.bindings import ofdm
from gnuradio.fsofec.schemes.ofdm.design import JointDesign, measure_order
from gnuradio.fsofec.schemes.ofdm.stored_orders import STORED_ORDERS
from ofdm_lab import waveform_of

RMS = 0.5 * 10 ** (-11 / 20)


def test_the_air_format_is_unchanged():
    """FFTs differ in their last digits, so the digest is of the carriers' levels."""
    link = load_link("indoor-ofdm")
    symbols = waveform_of(link, PAYLOAD * 3).reshape(-1, 528)
    carriers = np.fft.rfft(symbols[:, 16:])[:, 8:136] * 16 / 512 / RMS
    levels = np.floor(np.stack([carriers.real, carriers.imag]) * np.sqrt(10) / 4 * 2 + 2)
    levels[:, np.arange(len(symbols)) % 68 < 4] //= 2
    digest = hashlib.sha256(levels.clip(0, 3).astype(np.uint8)).hexdigest()
    assert digest == "3542463f458e35caabe85da133fc2d68405090d76b561895ed6fc350e3c43c60"
    assert link.symbol_rate == 12e9


def top_bits(seed, count):
    numbers = splitmix(seed)
    return np.array([next(numbers) >> 63 for _ in range(count)])


def test_the_manual_describes_what_is_sent():
    bits = np.random.default_rng(0).integers(0, 2, 32768)
    training = (2 * top_bits(1, 1024) - 1) / np.sqrt(2)
    data = np.array([-3, -1, 3, 1])[(bits ^ top_bits(2, 32768)).reshape(-1, 2) @ [2, 1]]
    bins = np.zeros((68, 257), complex)
    bins[:, 8:136] = np.append(training, data / np.sqrt(10)).view(complex).reshape(68, 128)
    symbols = np.fft.irfft(bins) * 512 * RMS / 16
    expected = np.clip(0.5 + np.hstack([symbols[:, -16:], symbols]), 0, 1).ravel()
    sent = ofdm.OfdmModulator(load_link("indoor-ofdm").format).process(bits)
    np.testing.assert_allclose(sent, expected, atol=1e-6)
    assert (sent.min(), sent.max()) == (0, 1)


def test_the_stored_order_is_what_monte_carlo_gives():
    for design, stored in STORED_ORDERS.items():
        assert measure_order(JointDesign(*design)).tolist() == list(map(int, stored.split()))


def test_the_net_rate_counts_prefix_training_and_crc():
    assert load_link("indoor-ofdm").net_rate == pytest.approx(
        12e9 * 512 / 528 * 64 / 68 * 803 / 1024
    )


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("waveform.qam=32", "4, 16, 64 or 256"),
        ("waveform.carriers=249", "from 16 to 248"),
        ("waveform.fft_size=500", "power of two"),
        ("waveform.empty_carriers=0", "empty_carriers"),
        ("waveform.sample_rate=5e9", "waveform.sample_rate"),
        ("frame.data_symbols=1", "from 2, for a word of 1024"),
        ("frame.training_symbols=1", "training_symbols"),
        ("code.n=512", "k must be from 1 to 496"),
        ("code.n=1000", "power of two"),
        ("interleaver.depth=4", "no keys in"),
        ("receiver.csi=pilot", "per-carrier"),
    ],
)
def test_impossible_keys_are_refused(key, cause):
    with pytest.raises(InputError, match=cause):
        load_link("indoor-ofdm", [key])
