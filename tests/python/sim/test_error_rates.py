"""Error rates against closed forms and other decoders' curves."""

import numpy as np
import pytest
from gnuradio import fsofec
from gnuradio.fsofec import Turbulence, ldpc_code, load_link, polar_code
from gnuradio.fsofec.channel.air import Air
from gnuradio.fsofec.sim.interval import binomial_interval
from gnuradio.fsofec.sim.sweep import Sweep
from scipy import stats


def assert_frame_error_rate(encoder, decoder, ebn0_db, expected, frames):
    """BPSK on NumPy's noise. These curves fall by a factor of about 1.5 or more in 0.1 dB."""
    rng = np.random.default_rng(1)
    mean = 4 * encoder.k / encoder.n * 10 ** (ebn0_db / 10)
    errors = 0
    for _ in range(frames // 1000):
        words = rng.integers(0, 2, (1000, encoder.k), np.uint8)
        llrs = np.float32(np.sqrt(2 * mean)) * rng.standard_normal((1000, encoder.n), np.float32)
        llrs += np.float32(mean) * (2 * encoder.encode(words).astype(np.float32) - 1)
        errors += int((decoder.decode(llrs)[0] != words).any(axis=1).sum())
    low, high = binomial_interval(errors, frames)
    assert low < expected * 1.25 and high > expected / 1.5, errors / frames


@pytest.mark.parametrize(
    ("list_size", "expected", "frames"), [(32, 4.5e-3, 20000), (8, 1.9e-2, 8000)]
)
def test_list_decoding_matches_aff3ct(list_size, expected, frames):
    code = polar_code(design_snr_db=1.5 + 10 * np.log10(4 * 1000 / 2048))
    assert_frame_error_rate(
        fsofec.PolarEncoder(code),
        fsofec.PolarDecoder(code, list_size, True, True),
        1.5,
        expected,
        frames,
    )


@pytest.mark.parametrize(("ebn0_db", "expected"), [(2.0, 0.102), (2.5, 1.57e-2)])
def test_sc_matches_the_published_curve(shared, ebn0_db, expected):
    code = polar_code(1024, 512, None, shared / "codes/5G_N_1024.pc")
    assert_frame_error_rate(
        fsofec.PolarEncoder(code), fsofec.PolarDecoder(code, 1), ebn0_db, expected, 15000
    )


def test_our_regular_code_matches_aff3ct():
    code = ldpc_code()
    assert_frame_error_rate(fsofec.LdpcEncoder(code), fsofec.LdpcDecoder(code), 2.0, 1.4e-3, 40000)


@pytest.mark.parametrize(
    ("matrix", "iterations", "ebn0_db", "expected"),
    [
        ("MACKAY_504_1008", 50, 2.0, 1.76e-2),
        ("WIMAX_288_576", 100, 1.5, 0.116),
        ("WIMAX_288_576", 100, 2.0, 1.72e-2),
    ],
)
def test_sum_product_matches_the_published_curves(shared, matrix, iterations, ebn0_db, expected):
    code = ldpc_code(shared / f"codes/{matrix}.alist")
    decoder = fsofec.LdpcDecoder(code, iterations=iterations)
    assert_frame_error_rate(fsofec.LdpcEncoder(code), decoder, ebn0_db, expected, 12000)


@pytest.mark.parametrize(("modulation", "distance"), [("ook", 0.5), ("ppm", 1.0)])
@pytest.mark.parametrize(
    ("level", "csi", "loss_db"), [("symbol", "genie", 0), ("waveform", "tracking", 0.15)]
)
def test_uncoded_links_match_the_closed_form(modulation, distance, level, csi, loss_db):
    overrides = [
        f"waveform.modulation={modulation}",
        "waveform.sample_rate=80e6",
        "code.family=none",
        f"receiver.csi={csi}",
    ]
    point = Sweep(load_link(overrides=overrides), Air(), level, codewords=500, errors=0).point(8.0)
    best, worst = (stats.norm.sf(np.sqrt(distance * 10 ** (snr / 10))) for snr in (8, 8 - loss_db))
    slack = 4 / np.sqrt(point.bit_errors)
    assert best * (1 - slack) < point.ber < worst * (1 + slack)


def test_the_terrestrial_link_is_within_half_a_db_of_known_fading():
    """Known fading gives 2.3e-2 at 10 dB, falling by a factor of 1.55 in 0.5 dB."""
    air = Air(Turbulence.from_si(0.2))
    point = Sweep(load_link(), air, "waveform", codewords=40000, errors=0).point(10.0)
    assert point.bler_interval[0] < 2.3e-2 * 1.55 and point.bler_interval[1] > 2.3e-2


@pytest.mark.parametrize("level", ["symbol", "waveform"])
def test_results_depend_on_the_seed_and_not_on_the_workers(level):
    def point(workers, seed):
        air = Air(Turbulence.from_si(0.2), seed=seed)
        return Sweep(load_link(), air, level, codewords=2345, errors=300, workers=workers).point(
            7.5
        )

    assert point(1, 0) == point(3, 0) != point(3, 1)
