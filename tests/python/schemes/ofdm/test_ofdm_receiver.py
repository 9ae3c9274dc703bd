"""The OFDM receiver, on captures that the module's channel did not make."""

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.fsofec import load_link, ofdm_demodulator, ofdm_modulator
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.schemes.ofdm.measurements import carrier_snrs
from ofdm_lab import Scope, waveform_of

PAYLOAD = np.random.default_rng(0).bytes(8000)  # Three frames.
LINK = load_link("indoor-ofdm")
WAVEFORM = waveform_of(LINK, PAYLOAD)
FRAME = round(LINK.frame_symbols * 25 / 12)
OPTIONS = ("--link", "indoor-ofdm", "--sample-rate", 25e9)


def receive(samples, rate=25e9, link=LINK):
    reception = Reception(link)
    reception.add([samples.astype(np.float32)], rate)
    return reception


@pytest.mark.parametrize(
    "scope",
    [
        Scope(),
        Scope(start=0.001, loops=1.1),
        Scope(start=0.43, loops=1.05, noise=0.045),
        Scope(start=0.99, loops=1.05, ppm=-50, echo=0.5),
        Scope(start=0.5, loops=1.05, ppm=1000),
        Scope(start=0.7, loops=1.05, ppm=-1000, rate=10e9),
        Scope(start=0.2, loops=1.05, rate=80e9),
    ],
    ids=str,
)
def test_a_file_comes_back_from_little_more_than_one_loop(scope):
    reception = receive(scope.capture(WAVEFORM), scope.rate)
    assert reception.payload().tobytes() == PAYLOAD and reception.failed_codewords == 0
    assert reception.channel()["clock_offset_ppm"] == pytest.approx(scope.ppm, abs=2)
    log = reception.logs[0]
    assert log.inverted.all() and (np.diff(log.position) == LINK.frame_symbols).all()


@pytest.mark.parametrize(
    "keys",
    [
        ["waveform.qam=4", "receiver.llr=max-log"],
        ["waveform.qam=64", "frame.data_symbols=13", "receiver.csi=average"],
        ["waveform.qam=256", "waveform.carriers=200", "code.n=512", "code.k=394"],
    ],
)
def test_other_constellations_and_frames(keys):
    link = load_link("indoor-ofdm", [*keys, "code.construction=pw"])
    capture = Scope(start=0.3, loops=1.6, noise=0.002).capture(waveform_of(link, PAYLOAD))
    assert receive(capture, link=link).payload().tobytes() == PAYLOAD


@pytest.mark.parametrize("snr_db", [4, 14, 24])
def test_each_carriers_snr_is_measured(snr_db):
    sent = np.tile(WAVEFORM, 6).astype(np.float64)
    received = sent + 0.5 * np.roll(sent, 3)
    gains = np.abs(1 + 0.5 * np.exp(-2j * np.pi * 3 * np.arange(8, 136) / 512)) ** 2
    deviation = LINK.format.rms * np.sqrt(2 * gains.mean()) * 10 ** (-snr_db / 20)
    received += np.random.default_rng(1).normal(0, deviation, len(sent))
    reception = receive(received, 12e9)
    error_db = 10 * np.log10(carrier_snrs(reception.logs) * gains.mean() / gains) - snr_db
    # At 4 dB the data say little, which leaves 54 degrees of freedom for each carrier's noise.
    assert abs(error_db.mean()) < 0.3 and error_db.std() < (0.8 if snr_db < 10 else 0.3)
    assert reception.channel()["snr_db"] == pytest.approx(snr_db, abs=0.3)


def test_lost_samples_cost_at_most_one_frame():
    capture = np.delete(
        Scope(loops=2).capture(WAVEFORM), slice(2 * FRAME - 30_000, 2 * FRAME - 19_999)
    )
    failed = receive(capture).logs[0].failed.sum(axis=1)
    assert len(failed) == 6 and np.flatnonzero(failed).tolist() == [1]


def test_frames_keep_their_places_through_darkness_and_invalid_samples():
    capture = Scope(loops=3).capture(WAVEFORM).astype(np.float32)
    capture[FRAME : FRAME + 4400] = np.nan  # The second frame's training.
    capture[3 * FRAME : 5 * FRAME] = 0
    log = receive(capture).logs[0]
    assert np.flatnonzero(~log.found).tolist() == [1, 3, 4]
    assert log.failed.sum(axis=1).tolist() == [0, 0, 0, 32, 32, 0, 0, 0, 0]
    assert (np.diff(log.position) == LINK.frame_symbols).all()


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(1),
        np.ones(99_999),
        np.full(9999, np.inf),
        np.random.default_rng(0).normal(size=500_000),
    ],
    ids=len,
)
def test_no_signal_gives_no_frames(samples):
    assert len(receive(samples).logs[0].position) == 0


def through(block, source, most_items):
    sink, graph = blocks.vector_sink_f(), gr.top_block()
    source.set_max_noutput_items(most_items)
    graph.connect(source, block, sink)
    graph.run()
    return np.array(sink.data())


def test_the_blocks_need_no_profile_and_fill_the_last_frame():
    bits = np.random.default_rng(3).integers(0, 2, 40_000).tolist()
    sent = through(ofdm_modulator(LINK.format, 1.3), blocks.vector_source_b(bits), 999)
    assert len(sent) == round(2 * LINK.frame_symbols * 1.3)
    llrs = through(ofdm_demodulator(LINK.format, 1.3), blocks.vector_source_f(sent.tolist()), 777)
    assert (llrs > 0).tolist() == bits + [0, 1] * 12_768


def test_the_commands_carry_a_file_and_report_on_it(fsofec, tmp_path):
    (tmp_path / "payload").write_bytes(PAYLOAD)
    fsofec("tx", "payload", "-o", "wave.npy", "--link", "indoor-ofdm")
    np.save(
        tmp_path / "scope.npy", Scope(start=0.6, loops=2).capture(np.load(tmp_path / "wave.npy"))
    )
    result = fsofec("rx", "scope.npy", "-o", "back", *OPTIONS, "--report", "r.html", "--json").json
    assert (tmp_path / "back").read_bytes() == PAYLOAD
    assert result["carrier_snr_db"][0] > result["carrier_snr_db"][-1] + 1
    page = (tmp_path / "r.html").read_text()
    assert page.count("The constellation of") >= 3 and "Es/N0 of each carrier" in page


@pytest.mark.parametrize(
    ("scope", "options", "cause"),
    [
        (Scope(loops=4), OPTIONS[:2], "--sample-rate 2"),
        (Scope(noise=0.1), OPTIONS, "SNR too low"),
        (Scope(), (*OPTIONS, "--set", "code.construction=pw"), "Another code"),
    ],
)
def test_a_failure_is_explained(fsofec, tmp_path, scope, options, cause):
    np.save(tmp_path / "scope.npy", scope.capture(WAVEFORM))
    assert cause in fsofec("rx", "scope.npy", "-o", "back", *options, status=1).stderr


def test_a_code_is_designed_from_a_capture(fsofec, tmp_path):
    np.save(tmp_path / "scope.npy", Scope(loops=3, noise=0.06, echo=0.7).capture(WAVEFORM))
    command = ("construct", "-n", 1024, "--method", "monte-carlo", "--codewords", 8000)
    made = fsofec(*command, "--capture", "scope.npy", *OPTIONS, "--json", "-o", "code.txt").json
    assert np.ptp(made["carrier_snr_db"]) > 12
    failed = []
    for construction in ("monte-carlo", tmp_path / "code.txt"):
        link = load_link("indoor-ofdm", [f"code.construction={construction}"])
        scope = Scope(loops=3, noise=0.06, echo=0.7, seed=1)
        failed.append(
            receive(scope.capture(waveform_of(link, PAYLOAD)), link=link).failed_codewords
        )
    assert failed[0] > 50 and failed[1] < failed[0] / 3
