"""Codes as other people write them down, and LLRs and packets as other tools pass them."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, fec, fsofec, gr
from gnuradio.fsofec import InputError
from gnuradio.fsofec.errors import InputWarning
from gnuradio.fsofec.live import device_log

pytestmark = pytest.mark.filterwarnings("error::gnuradio.fsofec.errors.InputWarning")

# By polarization weight, least reliable first.
ORDER = sorted(range(64), key=lambda i: sum(2 ** (b / 4) for b in range(6) if i >> b & 1))
RANKS = np.argsort(ORDER).tolist()
DATA = sorted(ORDER[32:])
SHORTENED = sorted([position for position in ORDER if position < 56][-32:])


def lines(*columns):
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.fixture
def positions(tmp_path):
    def read(text):
        (tmp_path / "code.txt").write_text(text)
        return sorted(fsofec.polar_code(64, 32, None, tmp_path / "code.txt").positions)

    return read


@pytest.mark.parametrize(
    "text",
    [
        lines(range(64), ORDER),
        lines(range(64), RANKS),
        lines(ORDER, range(64)),
        "Rank,Index\n" + lines(range(1, 65), ORDER[::-1]),
        lines(range(32), ORDER[:32], range(32, 64), ORDER[32:]),
        lines(range(64), [int(i not in DATA) for i in range(64)]),
        lines([position + 1 for position in ORDER]),
    ],
)
def test_tables_of_ranks_and_positions(positions, text):
    assert positions(text) == DATA


@pytest.mark.parametrize(
    "numbers",
    [
        SHORTENED,
        sorted(set(range(64)) - set(SHORTENED)),
        [int(i in SHORTENED) for i in range(64)],
        [int(i not in SHORTENED) for i in range(64)],
    ],
)
def test_a_shortened_code_freezes_both_ends(positions, numbers):
    assert positions(lines(numbers)) == SHORTENED


def test_doubtful_lists_are_not_taken_in_silence(positions):
    with pytest.raises(InputError, match="count from 0"):
        positions(lines([position + 1 for position in ORDER[:32]]))
    with pytest.warns(InputWarning, match="rank of each"):
        positions(lines(RANKS))


BASE = np.array([[1, -1, 4, 0, -1], [3, 5, -1, 0, 0]])
H = np.block([[np.roll(np.eye(7, dtype=int), s, 1) * (s >= 0) for s in row] for row in BASE])


def table(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def matrix(tmp_path):
    def read(text, n=None):
        (tmp_path / "h.txt").write_text(text)
        return fsofec.ldpc_code(tmp_path / "h.txt", n)

    return read


@pytest.mark.parametrize(
    ("text", "n"),
    [
        ("5 2 7\n\n" + table(BASE), None),
        ("2 5 7\n" + table(BASE) + "1 1 1 1 1\n", None),
        (table(BASE, ","), 35),
        (table(BASE).replace("-1", "-"), 35),
        (table(H), None),
        (table(H, ""), None),
        (table(H.T, ";"), None),
        (table(H.astype(float)), None),
    ],
)
def test_base_matrices_and_rows_of_bits_give_the_same_code(matrix, text, n):
    code = matrix(text, n)
    codewords = fsofec.LdpcEncoder(code).encode(np.eye(21, dtype=np.uint8))
    assert (code.n, code.k) == (35, 21) and not (H @ codewords.T % 2).any()


@pytest.mark.parametrize(
    ("text", "n", "cause"),
    [
        (table(BASE), None, "no lifting size.*'5 2 Z'"),
        (table(BASE), 20, "shift of 5.*only 4"),
        ("5 2 7\n" + table(BASE) + "0 1 1 1 1\n", None, "puncturing"),
        ("5 3 7\n" + table(BASE), None, "2 rows of shifts"),
        ("5 2 999999999\n" + table(BASE), None, "at most 65,536"),
        (table(H)[:-3], None, "line 14 has 34 entries"),
        ("2 1 8\n1 2\n1 1\n2\n1 3\n1 5\n1 3 2 5\n", None, r"GF\(8\)"),
        ("2 1\n1 2\n1 1\n2\n1 3\n1 5\n1 3 2 5\n", None, "not binary"),
    ],
)
def test_matrices_that_cannot_be_used_are_named(matrix, text, n, cause):
    with pytest.raises(InputError, match=cause):
        matrix(text, n)


def test_a_profile_may_have_comments_in_any_code_page(tmp_path):
    (tmp_path / "a.toml").write_bytes("# 実験、光\n[code]\nk = 900\n".encode("cp932"))
    assert fsofec.load_link(tmp_path / "a.toml").k == 900
    (tmp_path / "a.toml").write_text('format = "1"\n[code]\nk = 900\n')
    with pytest.raises(InputError, match="without quotes"):
        fsofec.load_link(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("code", "encoder", "decoder"),
    [
        (fsofec.polar_code(256, 100), fsofec.PolarEncoder, fsofec.PolarDecoder),
        (fsofec.ldpc_code(n=512, crc="crc24c"), fsofec.LdpcEncoder, fsofec.LdpcDecoder),
        (fsofec.qc_ldpc_code(), fsofec.QcLdpcEncoder, fsofec.QcLdpcDecoder),
    ],
)
def test_llrs_of_the_other_sign_get_a_hint_and_noise_does_not(code, encoder, decoder):
    rng = np.random.default_rng(0)
    llrs = 8.0 * encoder(code).encode(rng.integers(0, 2, (3, code.k))) - 4
    decoder(code).decode(llrs)
    decoder(code).decode(rng.normal(0, 4, llrs.shape))
    with pytest.warns(InputWarning, match="sign reversed"):
        decoder(code).decode(-llrs)


def through_async(block, vector):
    """The packet that comes out, or else what the block logged."""
    store, graph = blocks.message_debug(), gr.top_block()
    graph.msg_connect(block, "out", store, "store")
    device_log.new_messages()
    graph.start()
    block._post(pmt.intern("in"), pmt.cons(pmt.make_dict(), vector))
    logged, deadline = [], time.monotonic() + 60
    while not (store.num_messages() or any("ERROR" in line for line in logged)):
        assert time.monotonic() < deadline
        time.sleep(0.01)
        logged += device_log.new_messages()
    graph.stop()
    graph.wait()
    logged += device_log.new_messages()
    size = pmt.length(pmt.cdr(store.get_message(0))) if store.num_messages() else None
    return size, " ".join(logged)


def test_async_blocks_lose_no_bits_in_silence():
    code = fsofec.ldpc_code(n=100, k=50)

    def encoded(packed, length):
        definition = fsofec.generic_encoder(fsofec.LdpcEncoder(code))
        block = fec.async_encoder(definition, packed, False, False, 1500)
        return through_async(block, pmt.make_u8vector(length, 1))

    assert encoded(False, 128)[0] == 300 and encoded(True, 12)[0] == 25
    size, logged = encoded(True, 16)
    assert size is None and "n = 100 is no multiple of 8" in logged
    decoder = fec.async_decoder(fsofec.generic_decoder(fsofec.LdpcDecoder(code)), True, False, 1500)
    assert "last 48 bits are not decoded" in through_async(decoder, pmt.make_f32vector(296, -4))[1]
