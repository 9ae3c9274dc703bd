"""Any quasi-cyclic code: its words must satisfy a matrix that is lifted here, in NumPy."""

import json

import numpy as np
import pytest
from gnuradio.fsofec import (
    InputError,
    QcLdpcCode,
    QcLdpcDecoder,
    QcLdpcEncoder,
    Verdict,
    load_link,
    qc_ldpc_code,
)
from gnuradio.fsofec.codes.nr_ldpc import LIFTS, nr_base_matrix
from gnuradio.fsofec.link.carried import link_from, record_of
from space_links import bits_of

# As in Wi-Fi; with no gap; and Tanner's (155,64) code, whose matrix lacks full rank.
DUAL_DIAGONAL = [[3, 5, 9, 1, 0, -1], [7, -1, 2, 4, 0, 0], [8, 6, 10, 1, -1, 0]]
TRIANGULAR = [[3, 5, 9, 4, -1], [7, 1, -1, 2, 6]]
TANNER = [[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]]


def satisfies(shifts, lift, bits):
    blocks = bits.reshape(len(bits), -1, lift)
    sums = (
        sum(np.roll(blocks[:, j], -shift, axis=1) for j, shift in enumerate(row) if shift >= 0)
        for row in shifts
    )
    return not any((own % 2).any() for own in sums)


def encoded(code, count=3):
    words = np.random.default_rng(code.k).integers(0, 2, (count, code.k), np.uint8)
    return words, QcLdpcEncoder(code).encode(words)


def corrects_noise(code, mean_llr):
    words, sent = encoded(code, 8)
    noise = np.sqrt(2 * mean_llr) * np.random.default_rng(0).standard_normal(sent.shape)
    llrs = mean_llr * (2.0 * sent - 1) + noise
    decoded, verdicts = QcLdpcDecoder(code).decode(llrs)
    assert ((llrs > 0) != sent).any()
    return np.array_equal(decoded, words) and (verdicts == Verdict.PASSED).all()


@pytest.mark.parametrize("graph", ["nr-bg1", "nr-bg2"])
def test_5g_codes_of_every_lifting_size_satisfy_their_checks_and_decode(graph):
    assert len(LIFTS) == 51
    for lift in LIFTS:
        code = qc_ldpc_code({"nr-bg1": "1/3", "nr-bg2": "1/5"}[graph], graph, lift)
        words, sent = encoded(code)
        assert code.n == {"nr-bg1": 66, "nr-bg2": 50}[graph] * lift
        whole = np.hstack([words[:, : 2 * lift], sent])
        assert satisfies(nr_base_matrix(graph, lift, None).rows, lift, whole)
        assert corrects_noise(code, 6)


def test_5g_tables_and_codewords_match_the_vectors(shared):
    folder = shared / "standards/vectors"
    tables = json.loads((folder / "nr-ldpc-base-graphs.json").read_text())
    for graph in ("bg1", "bg2"):
        for index, lift in enumerate((256, 384, 320, 224, 288, 352, 208, 240)):
            shifts, edges = np.array(nr_base_matrix(f"nr-{graph}", lift, None).rows), tables[graph]
            assert (shifts >= 0).sum() == len(edges)
            assert all(shifts[edge[0], edge[1]] == edge[2 + index] % lift for edge in edges)
    encoder = QcLdpcEncoder(qc_ldpc_code("1/3", "nr-bg1"))
    for case in json.loads((folder / "nr-ldpc-bg1-z384.json").read_text())["cases"]:
        assert np.array_equal(encoder.encode(bits_of(case["info"])), bits_of(case["coded"]))


@pytest.mark.parametrize(
    ("graph", "k", "lift"), [("nr-bg1", 1000, 48), ("nr-bg2", 100, 18), ("nr-bg2", 600, 72)]
)
def test_a_5g_code_is_shortened_and_cut_as_the_standard_does(graph, k, lift):
    code, mother = qc_ldpc_code("2/3", graph, k=k), qc_ldpc_code("1/3", graph, lift)
    assert (code.lift, code.k, code.n) == (lift, k, k * 3 // 2)
    words, sent = encoded(code)
    whole = QcLdpcEncoder(mother).encode(np.pad(words, ((0, 0), (0, mother.k - k))))
    unfilled = np.delete(whole, np.s_[k - 2 * lift : mother.k - 2 * lift], axis=1)
    assert np.array_equal(sent, unfilled[:, : code.n]) and corrects_noise(code, 9)


@pytest.mark.parametrize(
    ("shifts", "lift", "k"),
    [(DUAL_DIAGONAL, 27, 81), (DUAL_DIAGONAL, 81, 243), (TRIANGULAR, 33, 99), (TANNER, 31, 64)],
)
def test_any_form_of_matrix_is_encoded_and_decoded(shifts, lift, k):
    code = QcLdpcCode(shifts, lift, punctured=[])
    assert code.k == k and satisfies(shifts, lift, encoded(code)[1])
    assert corrects_noise(code, 14)


def test_columns_are_punctured_and_shortened_as_a_file_or_a_profile_says(tmp_path):
    table = "\n".join(" ".join(map(str, row)) for row in DUAL_DIAGONAL)
    (tmp_path / "sized.txt").write_text(f"6 3 27\n{table}\n1 1 0 1 1 1\n")
    (tmp_path / "bare.txt").write_text(table)
    keys = [f"code.matrix={tmp_path}/bare.txt", "code.lift=27", "code.punctured=[2]"]
    link = load_link("terrestrial-polar", ["code.family=qc-ldpc", "code.shortened=[1]", *keys])
    code = qc_ldpc_code(matrix=tmp_path / "sized.txt", shortened=[1])
    words, sent = encoded(code)
    assert np.array_equal(link_from(record_of(link)).codec.encoder().encode(words), sent)
    whole = np.hstack([sent[:, :27], 0 * sent[:, :27], words[:, 27:], sent[:, 27:]])
    assert (code.n, code.k) == (108, 54) and satisfies(DUAL_DIAGONAL, 27, whole)
    assert corrects_noise(code, 13)


def test_a_crc_overrules_the_checks():
    plain = qc_ldpc_code(matrix="nr-bg2", k=216)
    checked = qc_ldpc_code(matrix="nr-bg2", k=200, crc="crc16-ccitt")
    assert corrects_noise(checked, 6)
    _, verdicts = QcLdpcDecoder(checked).decode(20.0 * encoded(plain)[1] - 10)
    assert (verdicts == Verdict.FAILED).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"matrix": "nr-bg1", "lift": 100}, "no lifting size 100"),
        ({"matrix": "nr-bg2", "k": 4000}, "at most 3840"),
        ({"matrix": "nr-bg1", "rate": "1/4"}, "n can be at most 25344"),
        ({"matrix": "nr-bg1", "rate": "fast"}, "a fraction below 1"),
        ({"matrix": "nr-bg1", "n": 8000}, "only 8000 bits are sent"),
        ({"matrix": "nr-bg1", "punctured": [68]}, "no column 68"),
        ({"lift": 32}, "lifting size is only 32"),
    ],
)
def test_an_impossible_code_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        qc_ldpc_code(**keys)


def test_the_resilient_link_keeps_its_own_codes():
    with pytest.raises(InputError, match=r"code.matrix needs frame.layout 'plain'"):
        load_link("resilient", ["code.matrix=nr-bg1"])
