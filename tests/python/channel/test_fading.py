"""The channel against theory. Bounds are about four standard errors wide."""

import numpy as np
import pytest
from gnuradio import blocks, fsofec, gr
from gnuradio.fsofec import Turbulence
from gnuradio.fsofec.bindings import FadingChannel
from scipy import integrate, signal, special, stats

MODELS = {
    "SI 0.2": Turbulence.from_si(0.2),
    "Rytov 3.5": Turbulence.from_rytov(3.5),
    "alpha 2, beta 0.8": Turbulence.gamma_gamma(2, 0.8),
    "log-normal": Turbulence.log_normal(0.5),
}


def gains(turbulence, coherence_samples, count):
    channel = FadingChannel(1.0, 1, np.inf, turbulence, coherence_samples, seed=1)
    return channel.process(np.ones(count, np.float32))[0].astype(float)


def distribution(turbulence):
    a, b = turbulence.alpha, turbulence.beta
    if not a:
        variance = np.log1p(turbulence.scintillation_index)
        return stats.lognorm(np.sqrt(variance), scale=np.exp(-variance / 2)).cdf
    x = np.geomspace(1e-9, 300, 20000)
    density = 2 * (a * b) ** ((a + b) / 2) / special.gamma(a) / special.gamma(b)
    density *= x ** ((a + b) / 2 - 1) * special.kv(a - b, 2 * np.sqrt(a * b * x))
    return lambda values: np.interp(
        values, x, integrate.cumulative_trapezoid(density, x, initial=0)
    )


@pytest.mark.parametrize("model", MODELS)
def test_independent_draws_have_the_distribution_and_its_index(model):
    h = gains(MODELS[model], 0, 1_000_000)
    assert stats.kstest(h, distribution(MODELS[model])).pvalue > 1e-3
    squares = (h - 1) ** 2
    assert squares.mean() == pytest.approx(
        MODELS[model].scintillation_index, abs=4 * stats.sem(squares)
    )
    # Deep fades decide the error rate, and the test above hardly sees them.
    deepest = np.quantile(h, 1e-3)
    assert distribution(MODELS[model])(deepest) == pytest.approx(1e-3, rel=4 / np.sqrt(1000))


@pytest.mark.parametrize("model", MODELS)
def test_correlated_fading_has_the_distribution(model):
    h = gains(MODELS[model], 600, 9_000_000)[::3000]
    assert stats.kstest(h, distribution(MODELS[model])).pvalue > 1e-3


@pytest.mark.parametrize(("model", "lag"), [*((model, 10) for model in MODELS), ("SI 0.2", 600)])
def test_the_autocovariance_is_1_over_e_at_the_coherence_time(model, lag):
    h = gains(MODELS[model], lag, 8_000_000).reshape(40, -1) - 1
    ratios = (h[:, lag:] * h[:, :-lag]).mean(axis=1) / MODELS[model].scintillation_index
    assert stats.sem(ratios) < 0.015
    assert ratios.mean() == pytest.approx(1 / np.e, abs=4 * stats.sem(ratios))


def test_noise_is_white_and_gaussian_at_the_stated_snr():
    noise = FadingChannel(50e6, 5, 7.0).process(np.zeros(5_000_000, np.float32))[0].astype(float)
    slots = noise.reshape(-1, 5).mean(axis=1)
    assert slots.var() == pytest.approx(0.5 / 10**0.7, rel=4 * np.sqrt(2 / len(slots)))
    unit = noise / np.sqrt(2.5 / 10**0.7)
    assert stats.kstest(unit, "norm").pvalue > 1e-3
    assert (
        stats.binomtest(int((abs(unit) > 4).sum()), len(unit), 2 * stats.norm.sf(4)).pvalue > 1e-3
    )
    assert signal.welch(unit, nperseg=32, detrend=False)[1][1:-1] == pytest.approx(2, rel=0.01)


def test_setters_work_while_the_block_runs():
    channel = fsofec.fading_channel(1e6, 1, np.inf)
    probe = blocks.probe_signal_vf(4096)
    graph = gr.top_block()
    graph.connect(
        blocks.vector_source_f([1.0] * 1000, True), channel, blocks.stream_to_vector(4, 4096), probe
    )

    def comes_to(condition):
        return any(condition(np.array(probe.level())) for _ in range(20000))

    graph.start()
    try:
        assert comes_to(lambda y: (y == 1).all())
        channel.set_coherence_time(0)
        channel.set_turbulence(Turbulence.from_si(0.5))
        assert comes_to(lambda y: 0.4 < y.var() < 0.6 and y.min() > 0)
        channel.set_snr_db(-20)
        assert comes_to(lambda y: 45 < y.var() < 55)
    finally:
        graph.stop()
        graph.wait()
