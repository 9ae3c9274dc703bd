"""GNU Radio's own decoders, on the same codes and noise."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from gnuradio import blocks, fec, gr

from .. import bindings
from ..arrays import Bits, Samples
from ..codes import ldpc_code
from .cases import Case, Work
from .decoders import decoding, polar_2048, random_words


def _through(decoder: object, k: int, scale: float, llrs: Samples) -> Bits:
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    source = blocks.vector_source_f((scale * llrs).ravel())
    graph.connect(source, fec.decoder(decoder, gr.sizeof_float, gr.sizeof_char), sink)
    graph.run()
    return np.array(sink.data(), np.uint8).reshape(-1, k)


def _polar(list_size: int, ebn0_db: float, count: int) -> Work:
    """It cannot use a CRC."""
    code = polar_2048(ebn0_db, crc=False, systematic=False)
    frozen = sorted(set(range(code.n)) - set(code.positions))
    shape = code.n, code.k, frozen, [0] * len(frozen)
    decoder = (
        fec.polar_decoder_sc.make(*shape)
        if list_size == 1
        else fec.polar_decoder_sc_list.make(list_size, *shape)
    )
    decode = partial(_through, decoder, code.k, 1.0)
    return decoding(bindings.PolarEncoder(code), decode, ebn0_db, random_words(code.k, count))


def _alist(code: bindings.LdpcCode) -> str:
    rows = [[column + 1 for column in check] for check in code.checks]
    columns: list[list[int]] = [[] for _ in range(code.n)]
    for number, row in enumerate(rows, 1):
        for column in row:
            columns[column - 1].append(number)
    weights = [list(map(len, columns)), list(map(len, rows))]
    lines = [[code.n, len(rows)], list(map(max, weights)), *weights, *columns, *rows]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def _ldpc(ebn0_db: float) -> Work:
    """It takes its word from other columns than we do, so the word is all zeros."""
    code = ldpc_code()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "code.alist")).write_text(_alist(code))
        decoder = fec.ldpc_decoder.make(str(path), max_iterations=50)
    # Its input is not an LLR. With its default sigma, it decodes well at this scale.
    decode = partial(_through, decoder, code.k, 1 / 2)
    return decoding(bindings.LdpcEncoder(code), decode, ebn0_db, np.zeros((64, code.k), np.uint8))


def cases() -> Iterator[Case]:
    for name, prepare in (
        ("polar 2048, list 32 with no CRC, 1.5 dB", partial(_polar, 32, 1.5, 16)),
        ("polar 2048, list 8 with no CRC, 1.5 dB", partial(_polar, 8, 1.5, 64)),
        ("polar 2048, SC, 2.5 dB", partial(_polar, 1, 2.5, 512)),
        ("LDPC (3,6) 2048, sum-product, 2.5 dB", partial(_ldpc, 2.5)),
    ):
        yield Case("gr-fec", name, "Mbit/s", prepare)
