"""The stages around the decoders, each alone in a flowgraph and fed by those before it."""

import math
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from ..link import Link, load_link
from ..link.chunk_source import ChunkSource
from .cases import Case, Work
from .links import received

# The blocks of each link's receiver that are not listed under an earlier link.
_STAGES = {
    "terrestrial-polar": {
        0: "front end",
        1: "frame sync",
        2: "tracking CSI",
        3: "deinterleaver",
    },
    "resilient": {2: "smoothed CSI", 3: "headers and deinterleaver"},
    "oicets-1": {1: "PPM slicer", 2: "deframer and CSI"},
    "indoor-ofdm": {0: "demodulator"},
}


class _Keeper(gr.sync_block):
    def __init__(self) -> None:
        super().__init__(name="fsofec_keeper", in_sig=[np.float32], out_sig=None)
        self.pieces: list[NDArray[Any]] = []

    def work(self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]) -> int:
        self.pieces.append(input_items[0].copy())
        return len(input_items[0])


def _run(values: NDArray[Any], *chain: gr.basic_block) -> None:
    graph = gr.top_block()
    graph.connect(source := ChunkSource([values]), *chain)
    graph.run()
    assert source.error is None


@cache
def _input(name: str, index: int) -> tuple[Link, NDArray[Any]]:
    link = load_link(name)
    if not index:
        return link, received(link, 20.0)[1]
    keeper = _Keeper()
    _run(_input(name, 0)[1], *link.receive_chain(link.received_rate).blocks[:index], keeper)
    return link, np.concatenate(keeper.pieces)


def _stage(name: str, index: int) -> Work:
    link, values = _input(name, index)

    def run() -> None:
        block = link.receive_chain(link.received_rate).blocks[index]
        _run(values, block, blocks.null_sink(gr.sizeof_float))

    return Work(len(values) / 1e6, run)


def _transmitter(name: str) -> Work:
    link = load_link(name)
    words = np.zeros((math.ceil(2e6 / link.depth / link.n), link.depth, link.k), np.uint8)

    def run() -> int:
        return sum(map(len, link.waveform([[words]], link.samples_per_symbol)))

    return Work(run() / 1e6, run)


def cases() -> Iterator[Case]:
    for name, stages in _STAGES.items():
        yield Case("stage", f"{name}: whole transmitter", "M out/s", partial(_transmitter, name))
        for index, stage in stages.items():
            yield Case("stage", f"{name}: {stage}", "M in/s", partial(_stage, name, index))
