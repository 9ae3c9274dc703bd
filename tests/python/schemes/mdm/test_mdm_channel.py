import numpy as np
import pytest
from gnuradio.fsofec import PhaseScreens, coupling_matrix, load_link
from gnuradio.fsofec.bindings import mimo
from gnuradio.fsofec.schemes.mdm.channel import ScreenChannel
from gnuradio.fsofec.schemes.mdm.coupling import lp_modes
from gnuradio.fsofec.schemes.mdm.study import structure_ratios
from mdm_bench import normals, unitary


def test_the_theory_is_kolmogorovs_less_the_outer_scales_share():
    distances = np.array([1e-3, 4e-3, 8.4e-3])
    expected = 6.88 * (distances / 8e-4) ** (5 / 3) * (1 - 1.485 * (distances / 10) ** (1 / 3))
    theory = PhaseScreens(8e-4, inner_scale=0).structure_function(distances)
    assert theory == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("lag", [(1, 0), (30, 0), (480, 0), (913, 0), (645, 645)], ids=str)
def test_the_screens_expected_structure_function_is_within_3_per_cent_of_theory(lag):
    screens = PhaseScreens(8e-4)
    series, lows = screens._amplitudes
    expected = 0
    for level, amplitudes in enumerate([series, *lows]):
        cycles = (np.arange(len(amplitudes)) - len(amplitudes) // 2) / (960 * 3**level)
        turns = np.add.outer(cycles * lag[0], cycles * lag[1])
        expected += np.sum(amplitudes**2 * (1 - np.cos(2 * np.pi * turns)))
    assert expected == pytest.approx(screens.structure_function(np.hypot(*lag) * 9.2e-6), rel=0.03)


def test_drawn_screens_have_the_structure_function_across_the_aperture():
    distances, ratios = structure_ratios(PhaseScreens(8e-4), range(200), 8.4e-3)
    margins = 3.5 * ratios.std(axis=0) / np.sqrt(len(ratios))
    assert distances[-1] > 8.3e-3 and margins[0] < 0.1 and margins[-1] < 0.3
    assert (np.abs(ratios.mean(axis=0) - 1) < margins).all()


def test_a_coarse_screen_is_part_of_the_full_one():
    screens = PhaseScreens(3e-3)
    full = screens.screen(7)
    assert full.shape == (960, 960)
    assert np.ptp(full[::8, ::8] - screens.screen(7, 8)) < 1e-4


def test_the_modes_are_orthonormal():
    modes = lp_modes(0.6e-3, 8.4e-3).reshape(8, -1)
    assert modes @ modes.T == pytest.approx(np.eye(8), abs=1e-6)


def test_strong_screens_keep_a_mean_power_of_one():
    link = load_link("mdm-10x12", ["channel.r0=0.8e-3"])
    powers = [np.sum(np.abs(coupling_matrix(link, seed)) ** 2) / 10 for seed in range(100)]
    assert np.mean(powers) == pytest.approx(1, abs=4 * np.std(powers) / 10)
    assert 0.02 < np.var(powers) < 0.15


def test_still_air_leaves_only_the_polarizations_and_the_mode_loss():
    matrix = coupling_matrix(load_link("mdm-10x12", ["channel.r0=0.1", "channel.mode_loss_db=5"]))
    powers = (np.abs(matrix) ** 2).reshape(6, 2, 5, 2).sum(axis=(1, 3))
    assert 10 * np.log10(np.diag(powers) / powers[0, 0]) == pytest.approx(-np.arange(5), abs=0.05)
    assert powers.sum() - np.trace(powers) < 0.1
    assert np.abs(matrix[0, 1]) > 0.01


def test_the_channel_has_the_stated_matrix_and_noise():
    sent, matrix = normals(np.random.default_rng(0), 50_000, 3), unitary(5, 3)
    noise = mimo.Channel(matrix, mimo.Impairments(2, 10)).process(sent) - sent @ matrix.T
    assert noise.conj().T @ noise / len(noise) == pytest.approx(0.2 * np.eye(5), abs=0.004)


def test_each_receive_channel_has_phase_noise_of_its_own():
    flaws = mimo.Impairments(2, np.inf, frequency_offset=0.01, linewidth=1e-4)
    received = mimo.Channel(np.ones((2, 1)), flaws).process(np.ones((320_000, 1)))
    steps = np.angle(received[32::32] / received[:-32:32])
    assert steps.mean(axis=0) == pytest.approx(2 * np.pi * 0.16, abs=0.004)
    assert np.cov(steps.T) / (2 * np.pi * 16e-4) == pytest.approx(np.eye(2), abs=0.06)


def test_the_echoes_have_the_stated_power():
    flaws = mimo.Impairments(2, np.inf, echo_power=0.02)
    response = mimo.Channel(np.ones((1, 1)), flaws).process(np.eye(6, 1))[:, 0]
    assert np.abs(response) ** 2 == pytest.approx([0.98, 0, 0.01, 0, 0.01, 0], abs=1e-6)


def test_screens_change_at_frames_however_the_input_is_cut():
    link = load_link("mdm-6x12", ["channel.r0=3e-3"])
    sent = normals(np.random.default_rng(0), 70_000, 6)
    whole, cut = (ScreenChannel(link, 50e9, 20, 0, seed=5) for _ in range(2))
    steps = [(cut.process(part), cut.matrix) for part in np.split(sent, [29_018, 29_019, 40_000])]
    pieces, matrices = zip(*steps, strict=True)
    assert np.array_equal(np.concatenate(pieces), whole.process(sent))
    assert np.array_equal(matrices[0], coupling_matrix(link, 5))
    assert [np.array_equal(matrices[i], matrices[i + 1]) for i in range(3)] == [False, True, False]
