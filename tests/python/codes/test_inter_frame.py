"""The inter-frame polar code: each decoding mode is forced by erasing what only it can supply."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.fsofec import (
    InputError,
    PolarDecoder,
    PolarEncoder,
    Verdict,
    load_link,
    polar_code,
    polar_decoder,
)
from gnuradio.fsofec.channel.air import Air
from gnuradio.fsofec.sim.sweep import Sweep

N, K, M = 256, 176, 8
PASSED, FAILED = Verdict.PASSED, Verdict.FAILED
KERNEL = np.ones((1, 1), np.int64)
for _ in range(8):
    KERNEL = np.kron(KERNEL, [[1, 0], [1, 1]])


def code_with(shared_bits, bit_reversed=False):
    return polar_code(N, K, "crc16-ccitt", "pw", bit_reversed=bit_reversed, shared_bits=shared_bits)


CODE = code_with(M)


def stream(count, seed=0):
    """Words, and LLRs that leave no doubt."""
    words = np.random.default_rng(seed).integers(0, 2, (count, K), np.uint8)
    return words, 8 * (2 * PolarEncoder(CODE).encode(words).astype(np.float32) - 1)


def mislead(llrs, position):
    """Tilt a codeword's LLRs slightly towards the one whose bit `position` of u is the other."""
    llrs[KERNEL[position] == 1] *= -0.05


def lightest(positions):
    return min(positions, key=lambda position: KERNEL[position].sum())


def decode(llrs):
    decoder = PolarDecoder(CODE, list_size=1)
    return *decoder.decode(llrs), decoder.counts()


@pytest.mark.parametrize("bit_reversed", [False, True])
def test_the_best_frozen_bits_carry_the_worst_unfrozen_bits_of_the_word_before(bit_reversed):
    code, wider, narrower = (
        code_with(M, bit_reversed),
        *(set(polar_code(N, K + more, "crc16-ccitt", "pw").positions) for more in (M, -M)),
    )
    assert code.carriers == sorted(wider - set(code.positions))
    assert code.shared == sorted(set(code.positions) - narrower)
    words, encoder = stream(6)[0], PolarEncoder(code)
    sent = np.concatenate([encoder.encode(words[:1]), encoder.encode(words[1:])])
    if bit_reversed:
        sent = sent[:, [int(f"{i:08b}"[::-1], 2) for i in range(N)]]
    u = sent @ KERNEL % 2
    assert (u[:, code.positions[:K]] == words).all()
    assert (u[1:, code.carriers] == u[:-1, code.shared]).all() and u[:, code.carriers].any()
    assert not u[0, code.carriers].any()
    assert not np.delete(u, sorted(wider), axis=1).any()


def test_m1_takes_the_carried_bits_from_the_word_before():
    words, llrs = stream(4)
    # Only the carried bit tells this codeword from a neighbour that differs in the word as well.
    pairs = (KERNEL[a] ^ KERNEL[b] for a in CODE.carriers for b in CODE.positions if b > a)
    llrs[2][min(pairs, key=np.sum) == 1] *= -0.05
    decoded, verdicts, counts = decode(llrs)
    assert (decoded == words).all() and (verdicts == PASSED).all()
    assert counts == {"m1": 3, "m2": 1, "m3": 0, "rescued": 0, "retries": 0}
    assert decode(llrs[2:3])[1].tolist() == [FAILED]


def test_m2_follows_a_word_that_is_lost():
    words, llrs = stream(5)
    llrs[2] = np.random.default_rng(1).normal(0, 4, N)
    decoded, verdicts, counts = decode(llrs)
    assert verdicts.tolist() == [PASSED, PASSED, FAILED, PASSED, PASSED]
    assert (np.delete(decoded, 2, 0) == np.delete(words, 2, 0)).all()
    assert (counts["m1"], counts["m2"], counts["m3"], counts["rescued"]) == (3, 2, 1, 0)


@pytest.mark.parametrize("failures", [1, 2, 3, 4])
def test_m3_rescues_up_to_three_failures_in_a_row(failures):
    words, llrs = stream(failures + 3)
    for row in llrs[1 : 1 + failures]:
        mislead(row, lightest(CODE.shared))
    decoded, verdicts, counts = decode(llrs)
    rescued = min(failures, 3)
    assert (counts["m3"], counts["rescued"]) == (rescued, rescued)
    assert np.flatnonzero(verdicts != PASSED).tolist() == [1] * (failures > 3)
    assert (decoded == words)[verdicts == PASSED].all()


def test_two_lost_words_in_a_row_cost_no_others():
    words, llrs = stream(6)
    llrs[2:4] = np.random.default_rng(2).normal(0, 4, (2, N))
    decoded, verdicts, counts = decode(llrs)
    assert np.flatnonzero((decoded != words).any(axis=1)).tolist() == [2, 3]
    assert np.flatnonzero(verdicts != PASSED).tolist() == [2, 3]
    assert (counts["m2"], counts["m3"]) == (3, 1)


def test_a_stream_may_start_anywhere_lose_words_and_start_again():
    (words, llrs), (more_words, more_llrs) = stream(10), stream(3, seed=1)
    kept = [3, 4, 7, 8]
    decoded, verdicts, counts = decode(np.concatenate([llrs[kept], more_llrs]))
    assert (decoded == np.concatenate([words[kept], more_words])).all()
    assert (verdicts == PASSED).all() and counts["retries"] == 3


def test_the_last_word_has_no_helper_but_comes_out():
    words, llrs = stream(3)
    mislead(llrs[2], lightest(CODE.shared))
    decoded, verdicts, _ = decode(llrs)
    assert verdicts.tolist() == [PASSED, PASSED, FAILED] and (decoded[:2] == words[:2]).all()


@pytest.mark.parametrize("most_items", [K, 3 * K, 10**6])
def test_the_block_keeps_order_and_tags_however_it_is_scheduled(most_items):
    _, llrs = stream(40)
    for index in (0, 5, 6, 11, 20, 21, 22, 23, 39):
        mislead(llrs[index], lightest(CODE.shared))
    expected, verdicts, _ = decode(llrs)
    marks = [
        gr.python_to_tag(
            {
                "offset": N * i,
                "key": pmt.intern("mark"),
                "value": pmt.from_long(i),
                "srcid": pmt.PMT_F,
            }
        )
        for i in range(40)
    ]
    decoder, sink, graph = polar_decoder(CODE, 1), blocks.vector_sink_b(), gr.top_block()
    decoder.set_max_noutput_items(most_items)
    graph.connect(blocks.vector_source_f(llrs.ravel().tolist(), tags=marks), decoder, sink)
    graph.run()
    assert sink.data() == expected.ravel().tolist()
    tags = {(str(tag.key), tag.offset): pmt.to_python(tag.value) for tag in sink.tags()}
    assert [tags["mark", K * i] for i in range(40)] == list(range(40))
    assert [tags["verdict", K * i] for i in range(40)] == [
        Verdict(v).name.lower() for v in verdicts
    ]
    assert np.flatnonzero(verdicts != PASSED).tolist() == [20, 39]


def test_an_ook_link_gains_from_shared_bits():
    keys = [
        "code.n=512",
        "code.k=394",
        "code.crc=crc16-ccitt",
        "code.list_size=2",
        "code.design_snr_db=9",
    ]
    classical, chained = (
        Sweep(
            load_link(overrides=[*keys, f"code.shared_bits={m}"]),
            Air(),
            codewords=8000,
            errors=0,
            workers=1,
        ).point(8.6)
        for m in (0, 15)
    )
    assert chained.bler_interval[1] < classical.bler_interval[0]


def test_a_file_crosses_an_ook_link_with_shared_bits(fsofec, tmp_path):
    payload = np.random.default_rng(0).bytes(5000)
    (tmp_path / "payload").write_bytes(payload)
    fsofec("tx", "payload", "-o", "wave.npy", "--set", "code.shared_bits=40")
    fsofec("rx", "wave.npy", "-o", "back", "--set", "code.shared_bits=40")
    assert (tmp_path / "back").read_bytes() == payload


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (["code.shared_bits=2000"], "from 0 to 1023"),
        (["code.shared_bits=8", "code.crc=none"], "need a CRC"),
        (["code.shared_bits=8", "code.systematic=true"], "cannot be systematic"),
    ],
)
def test_impossible_sharing_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        load_link(overrides=keys)


def test_shared_bits_need_a_file_with_a_whole_order(tmp_path):
    path = tmp_path / "code.txt"
    path.write_text("0 1 2 4 8 3 5 6 9 10 12 7 11 13 14 15")
    code = polar_code(16, 4, "crc6", path, shared_bits=2)
    assert (code.carriers, code.shared) == ([3, 8], [5, 6])
    path.write_text("0 1 2 4 8 3")
    with pytest.raises(InputError, match="an order of all 16"):
        polar_code(16, 4, "crc6", path, shared_bits=2)
