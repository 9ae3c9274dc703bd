"""The stages around the decoders, each alone in a flowgraph and fed by those before it."""

import math
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .. import registry
from ..link import Link, load_link
from ..link.chunk_source import ChunkSource
from .cases import Case, Work
from .links import received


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
def _samples(name: str) -> tuple[Link, NDArray[Any]]:
    link = load_link(name)
    return link, received(link, 20.0)[1]


def _stage(name: str, stage: str) -> Work:
    link, values = _samples(name)
    stages = link.receive_chain(link.received_rate).stages
    if earlier := list(stages.values())[: list(stages).index(stage)]:
        _run(values, *earlier, keeper := _Keeper())
        values = np.concatenate(keeper.pieces)

    def run() -> None:
        block = link.receive_chain(link.received_rate).stages[stage]
        _run(values, block, blocks.null_sink(gr.sizeof_float))

    return Work(len(values) / 1e6, run)


def _transmitter(name: str) -> Work:
    link = load_link(name)
    words = np.zeros(
        (math.ceil(2e6 / link.frame_words / link.n), link.frame_words, link.k), np.uint8
    )

    def run() -> int:
        return sum(map(len, link.waveform([[words]], link.samples_per_symbol)))

    return Work(run() / 1e6, run)


def cases() -> Iterator[Case]:
    for name, stages in ((own.link, own.stages) for own in registry.benchmarks() if own.stages):
        yield Case("stage", f"{name}: whole transmitter", "M out/s", partial(_transmitter, name))
        for stage in stages:
            yield Case("stage", f"{name}: {stage}", "M in/s", partial(_stage, name, stage))
