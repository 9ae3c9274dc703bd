"""The channel's faults, against closed forms, NumPy and SciPy."""

import math
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import blocks, fsofec, gr
from gnuradio.fsofec import InputError, Turbulence, load_link
from gnuradio.fsofec.channel.air import Air
from gnuradio.fsofec.channel.fading import FadingOptions
from gnuradio.fsofec.channel.faults import FaultOptions, Faults
from gnuradio.fsofec.channel.model import channel_for
from gnuradio.fsofec.channel.response import Response
from gnuradio.fsofec.receive.replay import Replay
from gnuradio.fsofec.sim import trials
from gnuradio.fsofec.sim.axes import Setup
from gnuradio.fsofec.sim.case import Case
from scipy import signal, stats

LINK = load_link("strong-turbulence")
RATE, SLOT_RATE = 50e6, 10e6
BITS = np.random.default_rng(0).integers(0, 2, 4000).astype(np.float32)
DARK = np.zeros(1_000_000, np.float32)
# It rings for some slots after one lit slot, at 20 values a slot, and starts 3 slots in.
RESONANCE = signal.iirpeak(4e6, 2, fs=200e6)[1]
RINGING = signal.lfilter([RESONANCE.sum()], RESONANCE, np.pad(np.ones(20), (60, 520)))


def arrived(sent, faults, snr_db=math.inf, rate=RATE, link=LINK, pieces=1, **air):
    channel = channel_for(link, Air(faults=faults, **air), rate, snr_db)
    return np.concatenate(list(channel.through(np.array_split(sent, pieces))))


def added(**options):
    return arrived(DARK, FaultOptions(**options).faults())


def test_the_bandwidth_is_one_pole_and_power_response_says_so():
    impulse = np.zeros(2000, np.float32)
    impulse[1000] = 1
    faults = Faults(bandwidth=1e6)
    frequencies = np.array([0, 0.5e6, 1e6, 3e6])
    gain = signal.freqz(arrived(impulse, faults)[1000:], worN=frequencies, fs=RATE)[1]
    assert abs(gain) ** 2 == pytest.approx([1, 0.8, 0.5, 0.1], rel=0.015)
    assert faults.power_response(frequencies, SLOT_RATE) == pytest.approx([1, 0.8, 0.5, 0.1])
    assert Faults().power_response(frequencies, SLOT_RATE).tolist() == [1] * 4


@pytest.mark.parametrize("per_slot", [1, 5])
def test_one_value_a_slot_gives_those_values_with_the_strongest_in_place(per_slot):
    values = np.array([0.1, 0, 1, 0.6, -0.1])
    faults = Faults(response=Response(-0.03 * values))
    received = arrived(np.repeat(BITS, per_slot), faults, rate=per_slot * SLOT_RATE)
    expected = np.convolve(BITS, values / 1.6)[2:-2]
    assert received.reshape(-1, per_slot).mean(axis=1) == pytest.approx(expected, abs=1e-6)
    assert faults.power_response([0, 5e6], SLOT_RATE) == pytest.approx([1, (0.4 / 1.6) ** 2])


@pytest.mark.parametrize(("per_slot", "tolerance"), [(1, 1e-3), (2.5, 0.1), (5, 2e-3), (20, 2e-3)])
def test_a_measured_pulse_gives_what_the_measured_system_would(per_slot, tolerance):
    light, step = np.repeat(BITS, 20), round(20 / per_slot)
    peak = np.convolve(RINGING, np.ones(20), "valid").argmax() - 60
    system = signal.lfilter([RESONANCE.sum()], RESONANCE, np.pad(light, (0, peak)))[peak:]
    faults = Faults(response=Response(0.05 * RINGING, 200e6))
    received = arrived(light.reshape(-1, step).mean(axis=1), faults, rate=per_slot * SLOT_RATE)
    assert np.std(received - system.reshape(-1, step).mean(axis=1)) < tolerance


def test_noise_in_a_measured_pulse_is_not_magnified():
    noisy = RINGING[::4] + 0.01 * np.random.default_rng(1).standard_normal(150)
    received = arrived(np.repeat(BITS, 5), Faults(response=Response(noisy, RATE)))
    lit = np.kron(BITS, [1, 0, 0, 0, 0])
    start = np.convolve(noisy, np.ones(5), "valid").argmax()
    expected = np.convolve(lit, 5 * noisy / noisy.sum())[start : start + len(lit)]
    # Steady light cannot ripple at the slot rate, so that part of the noise is left out.
    assert np.std(received - expected) < 0.04


def test_power_response_has_the_measured_systems_gain():
    frequencies = np.linspace(0, 8e6, 9)
    gain = signal.freqz([RESONANCE.sum()], RESONANCE, frequencies, fs=200e6)[1]
    power = Faults(2e6, Response(RINGING, 200e6)).power_response(frequencies, SLOT_RATE)
    assert power == pytest.approx(abs(gain) ** 2 / (1 + (frequencies / 2e6) ** 2), rel=0.01)


@pytest.mark.parametrize("kind", ["lamp", "tone"])
def test_a_lamp_and_a_tone_are_pure_sines(kind):
    wave = added(**{kind: "45e3:3"})
    turns = np.exp(2j * np.pi * 45e3 / RATE * np.arange(len(wave)))
    phasor = 2 * np.mean(wave / turns)
    assert abs(phasor) == pytest.approx(3, rel=1e-5)
    assert abs(wave - (phasor * turns).real).max() < 1e-4


@pytest.mark.parametrize(("text", "duty"), [("2e3:5", 0.5), ("2e3:5:0.2", 0.2)])
def test_a_dimmer_is_a_square_wave(text, duty):
    wave = added(dimmer=text)
    assert set(wave) == {0, 5} and wave.mean() == pytest.approx(5 * duty, abs=1e-3)
    assert np.diff(np.flatnonzero(np.diff(wave) > 0)) == pytest.approx(25_000, abs=1)


def test_spikes_are_a_poisson_process_with_an_exponential_decay():
    starts = signal.lfilter([1, -math.exp(-1 / 6)], 1, added(spikes="1e5:10:1.2e-7")) / 10
    assert abs(starts - np.rint(starts)).max() < 1e-5
    assert starts.sum() == pytest.approx(2000, abs=150)
    assert stats.kstest(np.diff(np.flatnonzero(starts > 0.5)), "expon", (0, 500)).pvalue > 0.01


@pytest.mark.parametrize(
    ("light", "options", "factor"),
    [
        (1, {"tone": "1e6:2", "bandwidth": 1e5}, 1),
        (0, {"shot_noise": 3, "tone": "1e6:2"}, 1),
        (1, {"shot_noise": 3}, 4),
        (0, {"shot_noise": 3, "lamp": "45e3:2"}, 7),
        (0, {"shot_noise": 3, "dimmer": "2e3:4:0.25"}, 4),
    ],
)
def test_the_noise_is_white_and_grows_only_with_the_light(light, options, factor):
    faults = FaultOptions(**options).faults()
    noise = arrived(DARK + light, faults, 10) - arrived(DARK + light, faults, 300)
    assert noise.var() == pytest.approx(factor * 5 * 0.5 / 10, rel=0.01)
    assert abs(np.corrcoef(noise[1:], noise[:-1])[0, 1]) < 0.005


def test_fading_comes_after_the_response_and_before_the_interference():
    air = {"turbulence": Turbulence.from_si(0.5), "coherence_time": 1e-6}
    sent, slow, lamp = np.repeat(BITS, 5), Faults(1e6), Faults(lamp=(45e3, 3))
    gains = arrived(np.ones_like(sent), Faults(), **air)
    both = arrived(sent, replace(lamp, bandwidth=1e6), **air)
    assert both == pytest.approx(gains * arrived(sent, slow) + arrived(0 * sent, lamp), abs=1e-5)


def test_wander_swings_the_timing_about_its_place():
    ramp = np.arange(50_000, dtype=np.float32)
    lag = (ramp - arrived(ramp, Faults(wander=(5e3, 0.3))))[10_000:40_000]
    assert (lag.min(), lag.max()) == pytest.approx((-1.5, 1.5), abs=0.01)
    assert abs(np.fft.rfft(lag)).argmax() == 3


def test_the_blocks_give_what_the_command_does_however_it_is_cut(tmp_path):
    np.save(tmp_path / "pulse.npy", [1, 0.5])
    options = FaultOptions(
        3e6, tmp_path / "pulse.npy", "45e3:3", "2e3:5", "1e6:2", "1e5:10:1e-7", 2
    )
    sent = np.repeat(BITS, 5)
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    interference = fsofec.Interference((45e3, 3), (2e3, 5, 0.5), (1e6, 2), (1e5, 10, 1e-7), 2)
    graph.connect(
        blocks.vector_source_f(sent),
        fsofec.pulse_response(RATE, 3e6, fsofec.read_response(tmp_path / "pulse.npy", RATE, 5)),
        fsofec.photodiode(RATE, 5, 10, interference),
        sink,
    )
    graph.run()
    assert np.array_equal(sink.data(), arrived(sent, options.faults(), 10, pieces=77))


def sweeps(vary=(), link="strong-turbulence", keys=(), setup=None, **options):
    made = Setup(link, keys, FadingOptions(), codewords=20, faults=FaultOptions(**options))
    return [curve.sweep for curve in replace(made, **setup or {}).curves(vary)]


def test_a_fault_takes_every_curve_to_waveform_level():
    assert sweeps()[0].level == "symbol"
    clean, slow = sweeps(["bandwidth=0,1e5"])
    assert clean.level == slow.level == "waveform"
    assert (clean.point(10).bler, slow.point(10).bler) == (0, 1)
    varied = [sweep.air.faults.spikes for sweep in sweeps(["spikes=1:2:1,3:4:1"])]
    assert varied == [(1, 2, 1), (3, 4, 1)]


@pytest.mark.parametrize(
    ("link", "keys"),
    [
        ("terrestrial-ldpc", []),
        ("indoor-ofdm", []),
        ("oicets-2", ["waveform.repeater=true", "frame.codewords=40"]),
    ],
)
def test_frames_are_matched_behind_a_long_delay_and_lost_under_spikes(tmp_path, link, keys):
    np.save(tmp_path / "late.npy", np.eye(1000)[-1])
    late, spiked = sweeps(
        ["spikes=1:0:1,4e7:1000:1e-9"], link, keys, response=tmp_path / "late.npy"
    )
    assert (late.point(25).bler, spiked.point(25).bler) == (0, 1)


def test_frames_are_matched_when_the_clock_is_two_percent_off(monkeypatch):
    """The receiver is told the rate, so that only the matching is tested."""
    monkeypatch.setattr(trials, "Replay", lambda link, sent, rate: Replay(link, sent, rate / 1.02))
    errors = trials.WaveformTrial(LINK, Air(), 12, 20_000).run(1, 800)
    assert len(errors) == 800 and not errors.any()


def test_each_fault_makes_new_points_and_travels_with_the_case():
    faults = [
        *(Faults(), Faults(1e6), Faults(2e6), Faults(shot_noise=1e6), Faults(wander=(1e3, 1))),
        *(Faults(lamp=(1e3, 1)), Faults(tone=(1e3, 1)), Faults(dimmer=(1e3, 1, 0.5))),
        Faults(spikes=(1e3, 1, 0.5)),
        *(Faults(response=Response(*own)) for own in [[RINGING], [RINGING, 2e8], [RINGING[1:]]]),
    ]
    cases = [Case(LINK, Air(faults=own), "waveform", 0) for own in faults]
    assert len({case.fingerprint for case in cases}) == len(cases)
    assert cases[0].fingerprint == "0a54dfa08864ec402aab04efbcbd700d"
    assert Case.unpack(cases[-2].pack()).fingerprint == cases[-2].fingerprint


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lamp": "45e3"}, "--lamp takes HZ:AMPLITUDE"),
        ({"spikes": "1:nan:1"}, "--spikes takes"),
        ({"tone": "25e6:1"}, "half the sample rate"),
        ({"dimmer": "1e3:1:1.5"}, "duty"),
        ({"bandwidth": math.nan}, "--bandwidth must be positive"),
        ({"bandwidth": 1}, "at least 50 Hz"),
        ({"wander": "1e6:10"}, "backwards"),
        ({"shot_noise": -1}, "shot noise must be from 0"),
        ({"shot_noise": 1, "link": "sdr"}, "needs an intensity"),
        ({"lamp": "1:1", "link": "mdm-6x12"}, "takes no --lamp"),
        ({"lamp": "1:1", "setup": {"level": "symbol"}}, "use --level waveform"),
        ({"setup": {"level": "waveform", "clock_offset_ppm": 20_001}}, "within 20000 ppm"),
        (
            {"tone": "1:1", "keys": ["waveform.sample_rate=1e7"], "setup": {"clock_offset_ppm": 1}},
            "sample_rate with a clock 1 ppm off",
        ),
    ],
)
def test_bad_faults_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        sweeps(**options)


@pytest.mark.parametrize(
    ("values", "rate", "message"),
    [
        ([0, 0], None, "almost no area"),
        ([1, -1], None, "almost no area"),
        ([1, math.nan], None, "invalid values"),
        ([1j, 1], None, "one real segment"),
        (np.ones(1025), None, "from 1 to 1024 slots"),
        ([1, 1], 1e9, "from 1 to 1024 slots"),
        ([1, 1], 1e6, "less than one for each"),
        (RINGING + 0.1, 2e8, "rests at about 0.1"),
        (np.ones(1000), None, "cut it shorter"),
    ],
)
def test_bad_responses_are_refused(tmp_path, values, rate, message):
    path = tmp_path / "pulse.sigmf-meta"
    fsofec.write_waveform(path, [np.array(values)], samples=len(values), sample_rate=rate)
    with pytest.raises(InputError, match=message):
        fsofec.read_response(path, 1e9, 100)


def test_the_channel_command_takes_the_faults(fsofec, tmp_path):
    np.save(tmp_path / "sent.npy", np.repeat(BITS, 5))
    (tmp_path / "pulse.csv").write_text("0.1\n1\n0.4\n")
    words = ["channel", "sent.npy", "-o", "out.npy", "--response", "pulse.csv", "--shot-noise", 2]
    assert "needs --snr-db" in fsofec(*words, status=2).stderr
    fsofec(*words, "--snr-db", 9, "--lamp", "45e3:3", "--bandwidth", 2e6)
    faults = Faults(2e6, Response(np.array([0.1, 1, 0.4])), (45e3, 3), shot_noise=2)
    expected = arrived(np.repeat(BITS, 5), faults, 9)
    assert np.load(tmp_path / "out.npy") == pytest.approx(expected, abs=1e-5)
