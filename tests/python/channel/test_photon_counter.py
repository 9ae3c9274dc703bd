"""The photon counter against the closed forms of a Poisson process."""

import numpy as np
import pytest
from gnuradio.fsofec import InputError, load_link
from gnuradio.fsofec.bindings import photons
from gnuradio.fsofec.channel.air import Air
from gnuradio.fsofec.channel.counter import Counter, CounterOptions
from gnuradio.fsofec.channel.faults import Faults
from gnuradio.fsofec.channel.model import channel_for
from gnuradio.fsofec.registry import built_in_links
from scipy import stats


def test_counts_are_poisson_in_light_and_in_darkness():
    light = np.tile([1, 1, 0, 0], 50_000)
    counts = photons.Counter(2, 3.0, 0.2, 0, 0, 0).process(light).reshape(-1, 2, 2).sum(axis=2)
    for own, mean in zip(counts.T, (3.2, 0.2), strict=True):
        seen = np.bincount(np.minimum(own.astype(int), 3))
        expected = np.diff([0, *stats.poisson.cdf([0, 1, 2], mean), 1]) * len(own)
        assert stats.chisquare(seen, expected).pvalue > 1e-3


def test_dead_time_gives_the_rate_of_a_detector_that_does_not_paralyse():
    times = photons.Counter(4, 2.0, 0, 0, 1.5, 0).detect(np.ones(400_000)) / 4
    assert len(times) / 1e5 == pytest.approx(2 / (1 + 2 * 1.5), rel=0.005)
    assert stats.kstest(np.diff(times) - 1.5, "expon", (0, 0.5)).pvalue > 1e-3


def test_jitter_adds_its_variance_and_keeps_the_order():
    times = photons.Counter(1, 1.0, 0, 0.5, 0, 0).detect(np.tile(np.eye(20)[10], 40_000))
    assert (np.diff(times) >= 0).all()
    assert np.var(times % 20) == pytest.approx(1 / 12 + 0.25, rel=0.03)


def test_the_cutting_of_the_light_changes_nothing():
    light = np.random.default_rng(0).random(5000)
    counter = photons.Counter(3, 2.0, 0.1, 0.7, 0.2, 5)
    whole = counter.process(light)
    counter.restart(5)
    pieces = [counter.process(piece, False) for piece in np.split(light, [1, 3, 700, 701])]
    assert len(whole) == 5000
    assert np.array_equal(np.concatenate([*pieces, counter.process([])]), whole)


@pytest.mark.parametrize("name", built_in_links())
def test_every_link_gets_counts_or_says_why_not(name):
    link = load_link(name)
    if link.signal.floor < 0 or name == "indoor-ofdm":
        with pytest.raises(InputError, match="needs pulses of light"):
            channel_for(link, Air(counter=Counter()), link.sample_rate, 10)
        return
    channel = channel_for(link, Air(counter=Counter()), link.sample_rate, 10)
    counts = np.concatenate(list(channel.through([np.full(2000, 0.5, np.float32)])))
    assert np.array_equal(counts, np.rint(counts)) and counts.any()


def test_options_that_do_not_go_together_are_named():
    with pytest.raises(InputError, match=r"--dead-time .* needs --photons"):
        CounterOptions(dead_time=1e-9).counter(False)
    with pytest.raises(InputError, match="--lamp acts on a photodiode"):
        channel_for(load_link(), Air(faults=Faults(lamp=(1, 1)), counter=Counter()), 50e6, 10)
    with pytest.raises(InputError, match="takes samples"):
        load_link().for_time_tags()
