"""The resilient link, on captures from the NumPy bench."""

from fractions import Fraction

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import fsofec as api
from gnuradio.fsofec import InputError, load_link
from gnuradio.fsofec.codes.qc_ldpc import RATES
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.schemes.resilient.thresholds import HALF_LOST_DB
from gnuradio.fsofec.transport.segments import SegmentLayout
from lab import Bench
from scipy import stats

PERIOD = 19_440
RATE = 31e6


def receive(slots, **settings):
    """The receiver has the built-in profile, whatever rate and span were sent."""
    reception = Reception(load_link("resilient"))
    reception.add(
        [Bench(**{"rate": RATE, "ppm": 50, "snr_db": 12} | settings).capture(slots)], RATE
    )
    return reception


def sent(slots_of, size, *overrides):
    payload = np.random.default_rng(size).bytes(size)
    return payload, slots_of(load_link("resilient", overrides), payload)


def noisy(code, ebn0_db, count):
    rng = np.random.default_rng(0)
    words = rng.integers(0, 2, (count, code.k), dtype=np.uint8)
    mean = 4 * code.k / code.n * 10 ** (ebn0_db / 10)
    signs = 2 * api.QcLdpcEncoder(code).encode(words).astype(np.float32) - 1
    return words, mean * signs + np.sqrt(2 * mean) * rng.standard_normal(signs.shape, np.float32)


def test_the_payload_is_over_045_bits_a_symbol():
    link = load_link("resilient")
    assert link.frame_symbols == PERIOD
    assert 8 * SegmentLayout(link.k).payload / PERIOD > 0.45
    assert link.span_seconds == pytest.approx(0.25, rel=0.01)


@pytest.mark.parametrize("rate", RATES)
def test_each_code_has_its_waterfall_where_the_planner_expects_it(rate):
    code = api.qc_ldpc_code(rate)
    assert Fraction(code.k, code.n) == Fraction(rate)
    lost = []
    for offset in (0, 0.5):
        words, llrs = noisy(code, HALF_LOST_DB[rate] + offset, 60)
        decoded, verdicts = api.QcLdpcDecoder(code).decode(llrs)
        wrong = (decoded != words).any(axis=1)
        assert not (wrong & (verdicts == api.Verdict.PASSED)).any()
        lost.append(wrong.sum())
    low, high = stats.binom.interval(0.9999, 60, 0.5)
    assert low <= lost[0] <= high and lost[1] == 0


def test_the_decoder_gives_the_same_bits_on_every_instruction_set():
    code = api.qc_ldpc_code("1/2")
    _, llrs = noisy(code, 0.3, 2)
    results = []
    try:
        for name in api.instruction_sets():
            api.force_instruction_set(name)
            results.append(api.QcLdpcDecoder(code, 10).decode(llrs)[0])
    finally:
        api.force_instruction_set("")
    assert all(np.array_equal(result, results[0]) for result in results)


def test_the_interleaver_blocks_spread_evenly_and_undo_each_other():
    length, depth, count = 1000, 40, 50
    bits = np.zeros((count, length), np.uint8)
    bits[7] = 1
    graph, air, out = gr.top_block(), blocks.vector_sink_b(), blocks.vector_sink_f()
    spread = api.convolutional_interleaver(length, depth)
    graph.connect(blocks.vector_source_b(bits.ravel().tolist()), spread, air)
    graph.connect(
        spread, blocks.uchar_to_float(), api.convolutional_deinterleaver(length, depth), out
    )
    graph.run()
    frames = np.reshape(air.data(), (-1, length))
    assert (frames == 1).sum(axis=1).tolist() == [0] * 7 + [25] * depth + [0] * (count - 8)
    assert np.array_equal(out.data(), bits.ravel())


def test_a_file_crosses_turbulence_at_7_db(slots_of):
    payload, slots = sent(slots_of, 150_000)
    reception = receive(slots, snr_db=7, fading=True, gain=-3, ac_coupling=2e3, dark=30_001)
    assert reception.payload().tobytes() == payload
    assert (reception.codewords, reception.failed_codewords) == (133, 0)


def test_50_ms_of_darkness_lose_no_byte(slots_of):
    _, slots = sent(slots_of, 150_000)
    reception = receive(slots, fading=True, blocked=(2_000_123, 2_500_123))
    assert reception.complete and reception.failed_codewords == 0
    assert set(np.diff(reception.logs[0].position)) == {PERIOD}


@pytest.mark.parametrize("missing", [7, 3 * PERIOD, 5 * PERIOD + 12_345])
def test_missed_samples_become_erasures(slots_of, missing):
    payload, slots = sent(slots_of, 60_000, "interleaver.span=0.06")
    reception = receive(slots, dropped=(700_000, 700_000 + missing))
    assert reception.payload().tobytes() == payload
    assert (reception.codewords, reception.failed_codewords) == (53, 0)


def test_a_late_receiver_finds_its_place_and_the_loop_starts_again(slots_of):
    payload, slots = sent(slots_of, 60_000, "interleaver.span=0.04")
    late = receive(slots[30 * PERIOD + 999 :])
    ((start, end),) = late.missing()
    assert start == 0 and 18 * 1136 < end < 26 * 1136
    assert late.payload()[end:].tobytes() == payload[end:]
    looped = receive(slots, start=30 * PERIOD + 999, loops=1.3)
    assert looped.complete and looped.failed_codewords == 0


def test_rate_and_span_are_read_from_the_air(slots_of):
    parts = [
        sent(slots_of, 3000 + index, f"code.rate={rate}", f"interleaver.span={0.004 * index}")
        for index, rate in enumerate(RATES)
    ]
    reception = receive(np.concatenate([slots for _, slots in parts]))
    files = [file.data.tobytes() for file in reception.payloads.assembler.files.values()]
    assert files == [payload for payload, _ in parts]
    assert reception.failed_codewords == 0


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("code.rate=7/8", "1/4, 1/3"),
        ("interleaver.span=9", "at most 7.96 s"),
        ("code.family=polar", "qc-ldpc"),
    ],
)
def test_impossible_profiles_are_refused(override, message):
    with pytest.raises(InputError, match=message):
        load_link("resilient", [override])


def test_the_planned_profile_fails_where_it_was_predicted_to(fsofec):
    air = ["--si", 0.3, "--coherence-time", 2e-3]
    goal = ["--snr-db", 10, "--latency", 0.05, "--bler", 0.1, "--margin-db", 0]
    plan = fsofec("plan", *air, *goal, "-o", "p.toml", "--json").json
    assert plan["meets_goal"] and plan["latency"] <= 0.05
    snrs = f"{plan['needed_snr_db'] - 1}:{plan['needed_snr_db'] + 1}:2"
    counts = ["--codewords", 1024, "--errors", 0, "--json"]
    below, above = fsofec("sim", "--link", "p.toml", *air, "--snr-db", snrs, *counts).json["points"]
    assert below["bler"] > 0.1 > above["bler"]


def test_a_capture_gives_the_plan_of_its_channel(fsofec, tmp_path):
    slots = np.random.default_rng(0).integers(0, 2, 3_000_000).astype(np.float32)
    np.save(tmp_path / "c.npy", Bench(rate=RATE, snr_db=9.3, fading=True).capture(slots))
    goal = ["--bler", 0.01, "--json"]
    measured = fsofec("plan", "c.npy", "--sample-rate", RATE, *goal).json
    stated = fsofec("plan", "--snr-db", measured["snr_db"], "--si", 0.2, *goal).json
    assert measured["snr_db"] == pytest.approx(9.3, abs=1.2)
    assert measured["rate"] == stated["rate"]


def test_a_goal_out_of_reach_is_said_to_be(fsofec):
    result = fsofec(
        "plan", "--snr-db", 3, "--rytov", 3.5, "--latency", 0.02, "--bler", 0.1, status=1
    )
    assert "no rate meets the goal" in result.stdout
    assert "at least 0.0117 s" in fsofec("plan", "--snr-db", 3, "--latency", 0.001, status=2).stderr


def test_a_late_capture_is_reported_with_the_span_and_all_the_fading(fsofec, slots_of, tmp_path):
    _, slots = sent(slots_of, 2000, "interleaver.span=0.1", "code.rate=1/3")
    np.save(tmp_path / "c.npy", Bench(rate=RATE, snr_db=12, fading=True).capture(slots[200_000:]))
    options = ["--link", "resilient", "--sample-rate", RATE, "--report", "r.html", "--json"]
    result = fsofec("rx", "c.npy", "-o", "out", *options).json
    assert result["rates"] == ["1/3"] and abs(result["clock_offset_ppm"]) < 2
    assert result["scintillation_index"] == pytest.approx(0.2, abs=0.08)
    page = (tmp_path / "r.html").read_text()
    assert "6,144 bits in 18,432" in page and "99.1 ms" in page and "middle of its span" in page


@pytest.mark.parametrize(
    ("sender", "receiver"), [("resilient", "terrestrial-polar"), ("terrestrial-ldpc", "resilient")]
)
def test_the_link_that_was_sent_is_named(fsofec, slots_of, tmp_path, sender, receiver):
    slots = slots_of(load_link(sender), bytes(10_000))[:400_000]
    np.save(tmp_path / "c.npy", Bench().capture(slots))
    result = fsofec("rx", "c.npy", "-o", "out", "--link", receiver, status=1)
    assert f"signal of --link {sender}." in result.stderr
