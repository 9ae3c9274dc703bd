"""The OICETS link, mostly on signals that NumPy made from the paper's description."""

import numpy as np
import pytest
from gnuradio import fsofec as api
from gnuradio.fsofec import InputError, load_link
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.receive.reference import compare
from gnuradio.fsofec.schemes.oicets.report import REPORTER
from gnuradio.fsofec.transport.messages import RawMessage
from lab import Bench
from scipy import signal, stats

SLOT_RATE = 4.096e6
PN9 = signal.max_len_seq(9, taps=[4])[0].astype(np.uint8)
PN15 = signal.max_len_seq(15, taps=[1])[0].astype(np.uint8)
FRAMES = {1: (912, 458, 575), 2: (258, 131, 1987), 3: (252, 206, 3366)}


def header(mode):
    inverted = [0, 0, 0, 0, 0, 1, mode == 3, mode == 2]
    return np.concatenate([PN9 ^ flip for flip in map(int, inverted)])


def ppm(bits):
    return np.column_stack([1 - bits, bits]).ravel().astype(np.float32)


def frame(mode, seed):
    """Its bits on air, and the words in it."""
    _, k, count = FRAMES[mode]
    words = np.random.default_rng(seed).integers(0, 2, (count, k), dtype=np.uint8)
    coded = load_link(f"oicets-{mode}").codec.encoder().encode(words)
    return np.concatenate([header(mode), coded.ravel()]), words.ravel()


def receive(link, samples, rate, **options):
    reception = Reception(link, without_fec=REPORTER.compares_uncoded(link), **options)
    reception.add([samples], rate)
    return reception


def bench(**settings):
    return Bench(**{"rate": 10e6, "slot_rate": SLOT_RATE, "snr_db": 13, "ppm": 40} | settings)


@pytest.mark.parametrize("mode", FRAMES)
def test_each_mode_sends_the_papers_frame(slots_of, mode):
    link = load_link(f"oicets-{mode}")
    assert (link.n, link.k, link.frame_words) == FRAMES[mode]
    bits, words = frame(mode, 0)
    payload = np.packbits(words)[:-1].tobytes()
    assert np.array_equal(slots_of(link, payload, raw=True)[:-2000], ppm(bits)[:-2000])


@pytest.mark.parametrize(("n", "k"), [(912, 458), (258, 131), (255, 206)])
def test_gallagers_bands_each_cover_every_column_once(n, k):
    checks = api.ldpc_code("gallager", n, k).checks
    for band in np.split(np.array(checks), 3):
        assert sorted(band.ravel()) == list(range(n))
    assert checks[0] == list(range(len(checks[0])))


def test_gallager_refuses_the_size_that_it_cannot_give():
    with pytest.raises(InputError, match="cannot give 252"):
        api.ldpc_code("gallager", 252, 206)


def test_one_profile_follows_the_modes_even_past_a_faded_header():
    frames = [frame(mode, seed) for seed, mode in enumerate((1, 3, 2, 1))]
    slots = ppm(np.concatenate([bits for bits, _ in frames]))
    third = 2 * (len(frames[0][0]) + len(frames[1][0]))
    capture = bench(gain=-0.3, offset=2, dark=3001, blocked=(third, third + 7000)).capture(slots)
    reception = receive(load_link("oicets-2"), capture, 10e6, raw=True)
    sent = np.packbits(np.concatenate([words for _, words in frames]))
    assert np.array_equal(reception.payload(), sent)
    assert REPORTER.results(reception)["modes"] == [1, 2, 3]


def test_the_pilot_follows_16_payloads_and_its_errors_match_the_closed_form(slots_of):
    link = load_link("oicets-1", ["frame.codewords=20"])
    payload = bytes(20 * 458 * 33 // 8)
    slots = slots_of(link, np.random.default_rng(0).bytes(len(payload)), raw=True)
    assert len(slots) == 2 * (33 * link.frame_symbols + 2 * len(PN15))
    assert np.array_equal(slots[32 * link.frame_symbols :][: 2 * len(PN15)], ppm(PN15))
    capture = bench(rate=8 * SLOT_RATE, ppm=0, snr_db=6).capture(slots)
    results = REPORTER.results(receive(link, capture, 8 * SLOT_RATE, raw=True))
    low, high = stats.binom.interval(0.999, 2 * len(PN15), stats.norm.sf(10 ** (6 / 20)))
    assert results["pilot_bits"] == 2 * len(PN15)
    # Point samples leave the slots' edges open by a sample, which can cost 0.3 dB.
    assert low < results["pilot_errors"] < 1.2 * high


def test_uncoded_bits_match_the_closed_form(fsofec):
    words = ["--set", "code.family=none", "--set", "frame.codewords=200", "--codewords", 200]
    point = fsofec(
        "sim",
        "--link",
        "oicets-1",
        *words,
        "--level",
        "waveform",
        "--snr-db",
        7,
        "--errors",
        0,
        "--json",
    ).json["points"][0]
    low, high = stats.binom.interval(0.999, 200 * 2048, stats.norm.sf(10 ** (7 / 20)))
    assert low < point["ber"] * 200 * 2048 < high


def test_a_looped_file_comes_back_from_a_capture_that_starts_anywhere(slots_of):
    link, payload = load_link("oicets-1"), np.random.default_rng(1).bytes(20_000)
    capture = bench(start=700_001, loops=1.02, ac_coupling=5e3).capture(slots_of(link, payload))
    assert receive(load_link("oicets-3"), capture, 10e6).payload().tobytes() == payload


@pytest.mark.parametrize("mode", FRAMES)
def test_a_downlink_from_another_repeater_gives_the_file(slots_of, mode):
    """The uplink has errors, and all three clocks differ."""
    rng = np.random.default_rng(mode)
    link = load_link(f"oicets-{mode}", ["waveform.repeater=true", "frame.codewords=100"])
    payload = rng.bytes(1000)
    bits = slots_of(link, payload)[1::2].astype(np.uint8)
    bits ^= rng.random(len(bits)) < 1e-3
    ticks = np.arange(0, len(bits), 2.048 / 24.636 * (1 + 70e-6))
    air = Bench(rate=125e6, slot_rate=49.272e6, ppm=-30, snr_db=0, gain=-2, dark=5001)
    reception = receive(link, air.capture(ppm(bits[ticks.astype(int)])), 125e6)
    assert reception.complete and reception.payload().tobytes() == payload


def test_the_repeater_holds_each_decision_for_the_ticks_that_it_covers():
    bits = np.random.default_rng(2).integers(0, 2, 20_000, dtype=np.uint8)
    uplink = bench(rate=20e6, ppm=100, snr_db=20).capture(ppm(bits))
    downlink = api.bindings.oicets.Repeater(20e6, 2.048e6, 49.272e6, 24.636e6).process(uplink)
    assert np.array_equal(downlink[::2], 1 - downlink[1::2])
    runs = np.diff(np.flatnonzero(np.diff(downlink[1::2])))[200:-2]
    ticks_a_bit = 24.636 / 2.048 / (1 + 100e-6)
    lengths = np.rint(runs / ticks_a_bit)
    assert np.array_equal(lengths, np.diff(np.flatnonzero(np.diff(bits)))[200:][: len(lengths)])
    assert runs.sum() / lengths.sum() == pytest.approx(ticks_a_bit, rel=2e-5)


def test_a_file_crosses_both_legs_and_is_reported_with_and_without_fec(fsofec, tmp_path):
    (tmp_path / "in").write_bytes(payload := np.random.default_rng(3).bytes(5000))
    link = ["--link", "oicets-1", "--set", "waveform.repeater=true", "--set", "frame.codewords=70"]
    fsofec("tx", "in", "-o", "up.npy", *link)
    fsofec("channel", "up.npy", "-o", "down.npy", *link, "--snr-db", -4, "--si", 0.01)
    options = ["--reference", "in", "--report", "r.html", "--without-fec", "plain", "--json"]
    result = fsofec("rx", "down.npy", "-o", "out", *link, *options).json
    assert (tmp_path / "out").read_bytes() == payload
    assert result["ber"] == 0 and 0.005 < result["ber_before_decoding"] < 0.03
    assert result["missing_bytes_without_fec"] > 4000
    assert "BER of each frame" in (tmp_path / "r.html").read_text()


def test_errors_against_a_reference_are_counted_in_the_mode_on_air(slots_of):
    payload = np.random.default_rng(4).bytes(3000)
    capture = bench(snr_db=9).capture(slots_of(load_link("oicets-2"), payload, raw=True))
    link = load_link("oicets-1")
    reception = receive(link, capture, 10e6, raw=True)
    with_fec, without = (
        compare(each.all_logs, RawMessage(link, payload)) for each in (reception, reception.uncoded)
    )
    assert with_fec.bits == without.bits == 1987 * 131
    assert with_fec.bit_errors == 0 and 2e-3 < without.ber < 2e-2


def plain_quantized(checks, llrs, iterations):
    """Equations 2 to 6 of the paper with 8 bits, range 8 and cap 8. Positive means 0."""

    def gallager(x):
        return np.minimum(-np.log(np.tanh(np.maximum(x, 1e-9) / 2)), 8)

    def rounded(x):
        return np.trunc(x + np.copysign(0.5, x)).astype(int)

    channel = rounded(np.clip(-llrs.astype(float) * 16, -127, 127))
    messages, total = np.zeros(checks.shape, int), np.zeros(len(llrs), int)
    for _ in range(iterations):
        inward = channel[checks] + np.clip(total[checks] - messages, -127, 127)
        terms = rounded(gallager(np.abs(inward) / 16) * 4096)
        sizes = rounded(gallager((terms.sum(axis=1, keepdims=True) - terms) / 4096) * 16)
        signs = np.where(inward < 0, -1, 1)
        messages = np.minimum(sizes, 127) * signs * signs.prod(axis=1, keepdims=True)
        total = np.bincount(checks.ravel(), messages.ravel()).astype(int)
        bits = channel + total < 0
        if not (bits[checks].sum(axis=1) % 2).any():
            break
    return bits


def test_the_quantized_decoder_is_bit_exact_on_every_instruction_set():
    code = api.ldpc_code("gallager", 258, 131)
    llrs = (-2.6 + 2.3 * np.random.default_rng(5).standard_normal((60, 258))).astype(np.float32)
    expected = np.array([plain_quantized(np.array(code.checks), row, 40) for row in llrs])
    assert 5 < expected.any(axis=1).sum() < 55
    try:
        for name in api.instruction_sets():
            api.force_instruction_set(name)
            words, _ = api.LdpcDecoder(code, "quantized", 40).decode(llrs)
            assert np.array_equal(words, expected[:, code.positions]), name
    finally:
        api.force_instruction_set("")


def test_reproduce_draws_its_figure(fsofec, tmp_path):
    findings = fsofec("reproduce", "oicets", "--effort", 0.002, "--json").json["findings"]
    assert any("0.7 dB" in finding["claim"] for finding in findings)
    assert (tmp_path / "reproduce-oicets/oicets.png").stat().st_size > 10_000


def test_a_downlink_taken_for_an_uplink_is_named(fsofec, tmp_path):
    downlink = frame(1, 0)[0][np.arange(0, 20_000, 2.048 / 24.636).astype(int)]
    air = Bench(rate=125e6, slot_rate=49.272e6, snr_db=0)
    np.save(tmp_path / "c.npy", air.capture(ppm(downlink)))
    words = ["rx", "c.npy", "-o", "out", "--link", "oicets-1", "--sample-rate", 125e6]
    assert "--set waveform.repeater=true" in fsofec(*words, status=1).stderr


def test_a_mode_with_another_modes_code_is_refused():
    with pytest.raises(InputError, match="use --link oicets-2"):
        load_link("oicets-1", ["frame.mode=2"])
