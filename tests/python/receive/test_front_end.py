"""The front end on faults that NumPy made, and on real light."""

import numpy as np
import pytest
from faulty_bench import GOALS, FaultyBench
from gnuradio import blocks, fsofec, gr
from gnuradio.fsofec import load_link
from gnuradio.fsofec.bindings import pulses
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.transport.messages import RawMessage
from scipy import signal

PAYLOAD = np.random.default_rng(1).bytes(32000)
SHORT = PAYLOAD[:6000]
OFF = "receiver.equalizer=off"
SHORT_SPAN = "interleaver.span=0.02"
# Where the frame in sent.csv starts in each capture.
PON_STARTS = {"chan1-1.bin": 167_414, "chan1-4.bin": 98_136}


@pytest.fixture(scope="module")
def receive(slots_of):
    def run(link, snr_db, payload=SHORT, raw=False, **faults):
        rates = dict(rate=link.sample_rate, slot_rate=link.slot_rate)
        bench = FaultyBench(snr_db, **rates | faults)
        reception = Reception(link, raw)
        reception.add([bench.capture(slots_of(link, payload, raw))], bench.rate)
        return reception

    return run


@pytest.mark.parametrize("fault", GOALS)
def test_each_goal_is_met(receive, fault):
    faults, snr_db = GOALS[fault]
    reception = receive(load_link(), snr_db, PAYLOAD, **faults)
    # No failure in 300 puts the rate below 1e-2, with 95% confidence.
    assert (reception.codewords, reception.failed_codewords) == (300, 0)
    assert reception.payload().tobytes() == PAYLOAD


@pytest.mark.parametrize("fault", GOALS)
def test_the_resilient_link_does_as_well(receive, fault):
    faults, snr_db = GOALS[fault]
    assert receive(load_link("resilient", [SHORT_SPAN]), snr_db, **faults).complete


@pytest.mark.parametrize("fault", list(GOALS)[1:])
def test_the_plain_receiver_fails_there(receive, fault):
    faults, snr_db = GOALS[fault]
    assert not receive(load_link(overrides=[OFF]), snr_db, **faults).complete


def test_the_resilient_link_survives_a_slow_led_a_lamp_and_fading(receive):
    faults = dict(pole=1.5e6, tones=((45e3, 3),), fading=True)
    assert receive(load_link("resilient"), 15, **faults).payload().tobytes() == SHORT


@pytest.mark.parametrize(
    ("snr_db", "faults"),
    [
        (6, dict(tones=((100, 3), (7e6, 1), (2.5e6, 1)))),
        (6, dict(dimmer=(120, 2))),
        (6.5, dict(dimmer=(20e3, 3), duty=0.1)),
        (8, dict(dimmer=(100e3, 5))),
        (7, dict(spikes=(1e4, -30, 1e-6))),
        (9, dict(echo=(-0.4, 7.3))),
        (16, dict(pole=1e6, rate=10e6)),
        (16, dict(pole=1e6, rate=15e6)),
        (16, dict(pole=1e6, rate=250e6, ppm=-15000)),
        (20, dict(pole=1.5e6, dimmer=(2e3, 5), tones=((1.1e6, 2),), wander=(1, 1e3), ppm=1e4)),
    ],
    ids=str,
)
def test_other_values_and_mixtures(receive, snr_db, faults):
    assert receive(load_link(), snr_db, **faults).complete


@pytest.mark.parametrize("fault", ["pole at 1 MHz", "echo", "dimmer", "quick wander", "2% slow"])
@pytest.mark.parametrize("dark", [16_493, 31_000, 41_371, 71_580])
def test_the_first_frame_after_darkness_is_kept(receive, fault, dark):
    faults, snr_db = GOALS[fault]
    assert receive(load_link(), snr_db + 0.5, dark=dark, seed=dark, **faults).complete


@pytest.mark.parametrize(
    "link", [("oicets-1", []), ("terrestrial-polar", ["waveform.modulation=ppm"])]
)
@pytest.mark.parametrize("fault", ["pole", "spikes", "wander", "ppm"])
def test_the_ppm_links_gain(receive, link, fault):
    name, keys = link
    rate = load_link(name, keys).slot_rate
    snr_db, value = {
        "pole": (19.5, 0.05 * rate),
        "spikes": (5, (0.01 * rate, 10, 1.2 / rate)),
        "wander": (9, (1, 1e-4 * rate)),
        "ppm": (4, 2e4),
    }[fault]
    on, off = (
        receive(load_link(name, keys + more), snr_db, **{fault: value}) for more in ([], [OFF])
    )
    assert on.complete and not off.complete


def test_fading_alone_gives_the_same_errors(receive):
    on, off = (
        receive(load_link(overrides=keys), 8, PAYLOAD, fading=True).failed_codewords
        for keys in ([], [OFF])
    )
    assert off > 20 and abs(on - off) <= 1  # 0.1 dB is 4% of them.


@pytest.mark.parametrize("modulation", ["ook", "ppm"])
@pytest.mark.parametrize("snr_db", [9.6, 14, 25, 60])
def test_a_clean_signal_is_left_alone_at_any_phase(slots_of, modulation, snr_db):
    link = load_link(overrides=[f"waveform.modulation={modulation}"])
    samples = FaultyBench(snr_db, rate=40e6).capture(slots_of(link, SHORT))
    for start in range(8):
        front_end = pulses.FrontEnd(4, modulation)
        front_end.process(samples[start:])
        status = front_end.status()
        assert status.interference.erased_fraction < 3e-5
        assert sum(tone.fraction for tone in status.interference.tones) < 0.2
        assert status.clock.wander_fraction == 0


@pytest.mark.parametrize("payload", [bytes(6000), b"\xff\x00" * 3000, b"a line of text\n" * 400])
@pytest.mark.parametrize("code", ["polar", "none"])
def test_unscrambled_data_is_not_taken_for_interference(receive, payload, code):
    link = load_link(overrides=[f"code.family={code}"])
    assert receive(link, 22, payload, raw=True).payload().tobytes().startswith(payload)


def llrs_of(link, samples):
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    receiver = fsofec.Receiver(link, llr_output=True)
    graph.connect(source := blocks.vector_source_f(samples), receiver, blocks.null_sink(1))
    graph.connect((receiver, 1), sink)
    graph.run()
    del source
    return np.array(sink.data())


@pytest.mark.parametrize("fault", ["pole at 1 MHz", "echo", "resonance", "spikes"])
def test_the_llrs_have_their_true_scale(slots_of, fault):
    link, (faults, snr_db) = load_link(), GOALS[fault]
    words = np.concatenate(list(RawMessage(link, PAYLOAD[:12000]).batches()))
    signs = 2.0 * link.codec.encoder().encode(words).ravel() - 1
    samples = FaultyBench(snr_db, **faults).capture(slots_of(link, PAYLOAD[:12000], raw=True))
    signed = llrs_of(link, samples)[: len(signs)] * signs
    scales = np.arange(0.5, 1.5, 0.02)
    best = scales[np.argmin([np.logaddexp(0, -scale * signed).mean() for scale in scales])]
    assert best == pytest.approx(1, abs=0.12)


def test_the_stages_as_blocks_make_the_front_end():
    bits = np.random.default_rng(2).integers(0, 2, 60000)
    samples = FaultyBench(24, pole=1e6, tones=((45e3, 3),), ppm=1e4).capture(bits)
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    stages = [
        blocks.vector_source_f(samples),
        fsofec.interference_canceller(5),
        fsofec.clock_recovery(5, agile=True, parts=3),
        fsofec.pulse_equalizer(3),
    ]
    graph.connect(*stages, sink)
    graph.run()
    slots = np.array(sink.data())[: len(bits)]
    assert least_errors(slots > slots.mean(), bits) < 60
    assert stages[1].status().tones[0].frequency * 50e6 == pytest.approx(45e3, rel=0.01)


def least_errors(heard, sent):
    return min(np.count_nonzero(np.roll(heard, shift) != sent) for shift in range(-3, 4))


@pytest.fixture(scope="module")
def pon(shared):
    folder = shared / "optical/pon"
    return folder, (np.loadtxt(folder / "sent.csv") > 0).astype(np.uint8)


@pytest.mark.parametrize("name", PON_STARTS)
def test_a_real_capture_through_a_shut_eye(fsofec, tmp_path, pon, name):
    folder, sent = pon
    options = ["--sample-type", "int8", "--link", folder / "pon.toml", "--raw", "--json"]
    result = fsofec("rx", folder / name, *options, "-o", "bits.bin").json
    heard = np.unpackbits(np.fromfile(tmp_path / "bits.bin", np.uint8))
    frames = heard[: len(heard) // 195_608 * 195_608].reshape(-1, 195_608)
    assert (frames != sent[500:-500]).mean(axis=1).min() < 1e-4
    assert result["front_end"]["equalized_fraction"] > 0.9 and result["scintillation_index"] < 0.01


def test_analyze_reads_the_real_capture(fsofec, pon):
    rates = ["--sample-rate", 56e9, "--symbol-rate", 56e9]
    result = fsofec(
        "analyze", pon[0] / "chan1-1.bin", "--sample-type", "int8", *rates, "--json"
    ).json
    assert result["snr_db"] > 15 and result["unequalized_snr_db"] < 5
    assert result["bandwidth"] == pytest.approx(2.2e9, rel=0.2)  # By least squares on sent.csv.
    assert result["scintillation_index"] < 0.01


@pytest.mark.parametrize(
    ("name", "keys"), [("terrestrial-polar", []), ("resilient", ["interleaver.span=4e-6"])]
)
@pytest.mark.parametrize(("samples_per_slot", "ppm"), [(1, 0), (1, 300), (2, -50), (4, 0)])
def test_a_file_crosses_a_model_of_the_real_capture(
    slots_of, pon, name, keys, samples_per_slot, ppm
):
    """Least squares give the response, and what they leave is the noise."""
    folder, sent = pon
    heard = np.fromfile(folder / "chan1-1.bin", np.int8)[PON_STARTS["chan1-1.bin"] :][:20000]
    history = np.stack([np.roll(sent, lag)[:20000] for lag in range(-10, 50)] + [np.ones(20000)], 1)
    taps = np.linalg.lstsq(history, heard, rcond=None)[0]
    deviation = np.std(heard - history @ taps)
    rates = ["waveform.symbol_rate=56e9", f"waveform.sample_rate={56e9 * samples_per_slot}"]
    link = load_link(name, keys + rates)
    fine = signal.resample_poly(np.convolve(slots_of(link, SHORT), taps[:-1]), 8, 1)
    times = np.arange(0, len(fine), 8 / samples_per_slot * (1 + ppm * 1e-6))
    light = np.interp(times, np.arange(len(fine)), fine)
    noise = np.random.default_rng(0).standard_normal(len(light)) * deviation * samples_per_slot**0.5
    reception = Reception(link)
    reception.add([(light + noise).astype(np.float32)], link.sample_rate)
    assert reception.payload().tobytes() == SHORT


def test_a_simulation_follows_a_clock_that_is_far_off(fsofec):
    options = [
        "--level",
        "waveform",
        "--clock-offset-ppm",
        20000,
        "--snr-db",
        6,
        "--codewords",
        200,
    ]
    result = fsofec("sim", *options, "--vary", "receiver.equalizer=on,off", "--json").json
    assert [point["bler"] for point in result["points"]] == [0, 1]
