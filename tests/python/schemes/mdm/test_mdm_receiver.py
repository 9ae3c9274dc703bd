"""The whole receiver, on signals from the NumPy bench."""

import numpy as np
import pytest
from gnuradio.fsofec import force_instruction_set, instruction_sets, load_link
from mdm_bench import Bench, closed_form, normals, random_frames, receive, unitary

FRAME_SAMPLES = 29018


def link_of(transmit, receive, *overrides):
    shape = [f"waveform.channels={transmit}", f"receiver.channels={receive}"]
    return load_link("mdm-10x12", [*shape, *overrides])


def test_it_is_within_half_a_db_of_the_closed_form_at_the_fec_limit():
    bits = random_frames(3, 10)
    samples = Bench(snr_db=8.8, ppm=40, offset=-700e6, delays=0.37).capture(bits)
    for detector in ("mmse", "sic"):
        got, receiver = receive(link_of(10, 12, f"receiver.detector={detector}"), samples)
        # About 3,700 errors, so chance moves the rate by 2%; half a dB is a factor of 1.6.
        assert closed_form(8.8) < np.mean(got != bits) < closed_form(8.3)
    assert receiver.measurements().frequency_offset == pytest.approx(-700e6, abs=1e6)
    assert receiver.clock_status().offset_ppm == pytest.approx(40, abs=8)  # A sample is 11 ppm.


@pytest.mark.parametrize(
    "flaws",
    [
        {"ppm": -200, "offset": 2e9},
        {"rate": 39.385e9},
        {"rate": 100e9, "ppm": 200},
        {"delays": [0, 0.4, -31.3, -30.8, 55.5, 55.5]},
    ],
    ids=str,
)
def test_a_capture_may_start_anywhere_at_any_gain(flaws):
    bits, bench = random_frames(3, 4), Bench(unitary(6, 4), snr_db=18, **flaws)
    samples = np.roll(bench.capture(bits), -12345, axis=0) * np.logspace(-5, 3, 6, dtype="f4")
    assert np.array_equal(receive(link_of(4, 6), samples, bench.rate)[0], bits[1:])


@pytest.mark.parametrize("shape", [(1, 1), (3, 5), (16, 16)])
def test_other_numbers_of_channels(shape):
    transmit, count = shape
    matrix = unitary(count, transmit) if count > 1 else np.ones((1, 1))
    bits = random_frames(1, transmit)
    got, _ = receive(link_of(*shape), Bench(matrix, offset=1e8).capture(bits))
    assert np.array_equal(got, bits)


def test_the_equalizer_removes_isi():
    bits = random_frames(1, 4)
    samples = Bench(unitary(4, 4), snr_db=30, echo=0.15).capture(bits)
    evm = {
        taps: receive(link_of(4, 4, f"receiver.taps={taps}"), samples)[1].measurements().evm.mean()
        for taps in (1, 7)
    }
    assert evm[1] > 0.15 and evm[7] < 0.06  # Noise alone gives 0.032.


@pytest.mark.parametrize("dead", [[0], [2, 3], [4, 5]], ids=str)
def test_dead_channels_leave_the_others_whole(dead):
    bits, matrix = random_frames(1, 6), unitary(10, 6)
    matrix[:, dead] = 0
    samples = Bench(matrix).capture(bits)
    samples[:, 3] = 0
    samples[100, 5] = np.nan
    got, receiver = receive(link_of(6, 10), samples)
    wrong = (got != bits).reshape(-1, 6, 2).mean(axis=(0, 2))
    assert np.delete(wrong, dead).max() < 1e-4
    detected = receiver.measurements()
    assert np.isfinite(detected.symbols).all() and (detected.sinr[0, dead] < 0.05).all()
    assert receiver.clock_status().invalid_samples == 1


def test_neither_chunks_nor_the_instruction_set_change_the_result():
    link, bits = link_of(2, 2), random_frames(5, 2)
    samples = Bench(unitary(2, 2), snr_db=6).capture(bits)[777:]
    whole = receive(link, samples)[0]
    assert len(whole) == 4 and np.array_equal(receive(link, samples, chunk=997)[0], whole)
    try:
        for name in instruction_sets():
            force_instruction_set(name)
            assert np.mean(receive(link, samples)[0] != whole) < 1e-4
    finally:
        force_instruction_set("")


def test_it_finds_the_frames_again_after_darkness_and_lost_samples():
    bits = random_frames(7, 4)
    samples = Bench(unitary(4, 4)).capture(bits)
    dark = slice(int(1.5 * FRAME_SAMPLES), int(2.8 * FRAME_SAMPLES))
    samples[dark] = 0.07 * normals(np.random.default_rng(0), *samples[dark].shape)
    samples = np.delete(samples, slice(int(4.3 * FRAME_SAMPLES), int(4.5 * FRAME_SAMPLES)), axis=0)
    assert np.array_equal(receive(link_of(4, 4), samples)[0], bits[[0, 3, 5, 6]])


@pytest.mark.parametrize("level", [0, 1])
def test_no_signal_gives_no_frame(level):
    got, receiver = receive(link_of(4, 4), level * normals(np.random.default_rng(0), 70_000, 4))
    assert not len(got) and not receiver.sync.locked() and receiver.sync.best_correlation() < 0.12
