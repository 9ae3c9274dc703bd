"""The blocks of a link's receiver, which every use of that receiver runs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from gnuradio import gr

from ..bindings import ClockStatus, pulses


class Sync(Protocol):
    def locked(self) -> bool: ...
    def best_correlation(self) -> float: ...


class Decoding(Protocol):
    def effort(self) -> int: ...
    def set_effort(self, effort: int) -> None: ...


@dataclass(frozen=True)
class ReceiveChain:
    """`stages`, in their order, turn samples into the soft values that `decoder` takes.

    The decoder gives words, one bit a byte, with a "verdict" tag on each word and a "frame" and a
    "csi" tag on each frame. `measurements` gives whatever else the scheme's report needs.
    """

    stages: Mapping[str, gr.basic_block]
    decoder: Decoding
    sync: Sync
    clock_status: Callable[[], ClockStatus | None] = lambda: None
    measurements: Callable[[], Any] = lambda: None
    front_end_status: Callable[[], pulses.FrontEndStatus | None] = lambda: None
    # The soft values are an LLR for each bit of a codeword, so their signs are worth keeping.
    has_bit_llrs: bool = True
    # Pairs of a stage and a sink that also reads its output.
    taps: Sequence[tuple[gr.basic_block, gr.basic_block]] = ()

    @property
    def last_stage(self) -> gr.basic_block:
        """Its output is the decoder's input."""
        return list(self.stages.values())[-1]

    def connect(self, graph: gr.hier_block2, source: gr.basic_block, streams: int) -> None:
        """From the source up to the decoder, whose output is left open."""
        blocks = [*self.stages.values(), self.decoder]
        for port in range(streams):
            graph.connect((source, port), (blocks[0], port))
        graph.connect(*blocks)
        for stage, sink in self.taps:
            graph.connect(stage, sink)
