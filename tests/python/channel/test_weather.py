"""Pointing jitter and fog, against their published forms."""

import math
import pickle

import numpy as np
import pytest
from gnuradio.fsofec import InputError, Turbulence
from gnuradio.fsofec.bindings import FadingChannel
from gnuradio.fsofec.channel.air import Air
from gnuradio.fsofec.channel.fading import FadingOptions
from gnuradio.fsofec.link import load_link
from gnuradio.fsofec.sim.case import Case
from gnuradio.fsofec.sim.gains import LOG_GAINS, gain_distribution
from scipy import integrate, special, stats


def gains(turbulence, count, rate=1.0, coherence_time=0.0, seed=1):
    channel = FadingChannel(rate, 1, math.inf, turbulence, coherence_time, seed)
    return channel.process(np.zeros(count, np.float32))[1].astype(float)


def collected(width, radius, offset):
    """A Gaussian beam's power in a round aperture, with no approximation."""

    def ring(r):
        near = math.exp(-2 * (r - offset) ** 2 / width**2)
        return 4 * r / width**2 * near * special.i0e(4 * r * offset / width**2)

    return integrate.quad(ring, 0, radius)[0]


@pytest.mark.parametrize(("width", "radius", "jitter"), [(2.5, 0.1, 0.3), (0.6, 0.1, 0.2)])
def test_pointing_has_the_distribution_of_farid_and_hranilovic(width, radius, jitter):
    swaying = Turbulence().with_pointing(width, radius, jitter, 1e-3)
    exact = collected(width, radius, jitter) / collected(width, radius, 0)
    assert math.exp(-1 / (2 * swaying.pointing_ratio**2)) == pytest.approx(exact, rel=1e-3)
    square = swaying.pointing_ratio**2
    assert stats.kstest(gains(swaying, 100_000), lambda h: h**square).pvalue > 0.001


def test_the_sway_keeps_its_own_time():
    swaying = Turbulence().with_pointing(1, 0.05, 0.2, 0.5)
    # The square of a Gauss-Markov process has the square of its correlation.
    offsets = -np.log(gains(swaying, 4_000_000, rate=100))
    assert np.corrcoef(offsets[:-25], offsets[25:])[0, 1] == pytest.approx(1 / math.e, abs=0.015)


# The table of Kim, McArthur and Korevaar, in whole dB a kilometre at 785 and 1550 nm.
@pytest.mark.parametrize(
    ("kilometres", "at_785", "at_1550"),
    [(0.05, 340, 340), (0.2, 85, 85), (0.5, 34, 34), (1, 14, 10), (2, 7, 4), (4, 3, 2),
     (10, 1, 0.4), (23, 0.5, 0.2)],
)  # fmt: skip
def test_fog_takes_what_kim_gives(kilometres, at_785, at_1550):
    for wavelength, expected in ((785e-9, at_785), (1550e-9, at_1550)):
        light = gains(Turbulence().with_fog(1000 * kilometres, 100, wavelength), 4)
        rounding = 0.5 if expected >= 1 else 0.05
        assert -100 * np.log10(light) == pytest.approx(expected, abs=rounding)


def test_weather_multiplies_the_same_turbulence_and_survives_a_pickle():
    def weathered(turbulence):
        return turbulence.with_pointing(1, 0.05, 0.3, 20).with_fog(2000, 1000)

    clear = Turbulence.from_si(0.3)
    both = pickle.loads(pickle.dumps(weathered(clear)))
    product = gains(clear, 5000, coherence_time=3) * gains(weathered(Turbulence()), 5000)
    np.testing.assert_allclose(gains(both, 5000, coherence_time=3), product, rtol=1e-5)


def test_the_theory_has_the_moments_of_all_three():
    air = Turbulence.from_si(0.3).with_pointing(1, 0.05, 0.3).with_fog(2000, 1000)
    weights, square = gain_distribution(air), air.pointing_ratio**2
    for power, turbulent in ((1, 1), (2, 1.3)):
        expected = turbulent * air.transmission**power * square / (square + power)
        assert weights @ np.exp(power * LOG_GAINS) == pytest.approx(expected, rel=0.01)


def test_each_weather_has_its_own_stored_counts():
    link, clear = load_link("terrestrial-polar"), Turbulence()
    kinds = [clear, clear.with_fog(900, 100), clear.with_fog(800, 100)]
    kinds += [clear.with_pointing(1, 0.1, 0.2, seconds) for seconds in (1, 2)]
    assert len({Case(link, Air(own), "symbol", 0).fingerprint for own in kinds}) == 5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"visibility": 500}, "--visibility needs --distance"),
        ({"distance": 500}, "--distance needs --cn2 or --visibility"),
        ({"visibility": math.nan, "distance": 500}, "must be positive"),
        ({"pointing_jitter": 0.1, "beam_width": 1}, "--pointing-jitter needs --aperture"),
        ({"pointing_time": 1}, "--pointing-time needs --pointing-jitter"),
        ({"pointing_jitter": 0.1, "beam_width": 1, "aperture": 2}, "wider than the aperture"),
        ({"pointing_jitter": -1, "beam_width": 1, "aperture": 0.1}, "pointing jitter"),
        ({"pointing_jitter": 1, "beam_width": 1, "aperture": 0.1, "pointing_time": 0}, "time"),
    ],
)
def test_bad_weather_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        FadingOptions(**options).turbulence()


@pytest.mark.parametrize("link", ["terrestrial-polar", "indoor-ofdm"])
def test_fog_costs_a_simulation_twice_its_loss(fsofec, link):
    def errors(*options):
        words = ("--link", link, "--codewords", 100, "--errors", 100, "--json")
        return fsofec("sim", *words, *options).json["points"][0]["ber"]

    loss = 10 * math.log10(math.e) * 3.91 / 400 * 100
    foggy = errors("--snr-db", 1 + 2 * loss, "--visibility", 400, "--distance", 100)
    assert foggy == pytest.approx(errors("--snr-db", 1), rel=0.05) and foggy > 0.05
