"""Running a receive chain over samples that a Python iterator gives."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from queue import SimpleQueue
from threading import Event, Lock, Semaphore, Thread
from typing import Any

from gnuradio import gr
from numpy.typing import NDArray

from ..arrays import Unread
from ..bindings import ClockStatus, pulses
from ..link.chain import ReceiveChain
from ..link.chunk_source import ChunkSource
from ..link.link import Link
from .frames import FrameBatch, FrameSink

_BATCHES_AHEAD = 4
# Each call of a Python block is slow, so the source waits for room for so many samples.
_LEAST_ROOM = 3 << 17
# To make a buffer, GNU Radio frees a range of addresses and then maps it again. The stack of a
# thread that another flowgraph starts at that moment can take the range, and it logs an error.
_STARTING = Lock()


@dataclass(frozen=True)
class Observed:
    """What a chain has seen of one recording, besides its frames."""

    sample_rate: float
    samples: int
    clock: ClockStatus | None
    best_correlation: float
    measurements: Any  # The scheme's own.
    front_end: pulses.FrontEndStatus | None


class Replay:
    """Iterate over it once to get the frames as they are decoded.

    They bring their `hard_decisions` only if the chain has LLRs of bits. It is the link's own
    chain, unless another is given. Frames wait up to `patience` seconds to fill a batch.
    """

    def __init__(
        self,
        link: Link,
        chunks: Iterable[NDArray[Any] | Unread],
        sample_rate: float,
        hard_decisions: bool = False,
        chain: ReceiveChain | None = None,
        patience: float = 0.04,
    ) -> None:
        self.chain = chain = chain or link.receive_chain(sample_rate)
        self._sample_rate = sample_rate
        item_type, streams = link.signal.received_layout
        self.source = ChunkSource(chunks, item_type=item_type, streams=streams)
        self.source.set_min_noutput_items(_LEAST_ROOM)
        batches: SimpleQueue[FrameBatch | None] = SimpleQueue()
        room = Semaphore(_BATCHES_AHEAD)
        abandoned = Event()
        self._batches, self._room, self._abandoned = batches, room, abandoned

        # Not a method: a cycle through the block would keep every flowgraph's buffers alive.
        def hand_over(frames: FrameBatch) -> None:
            if not abandoned.is_set():
                room.acquire()
                batches.put(frames)

        self._sink = FrameSink(link, hand_over, patience)
        self._graph = gr.top_block("fsofec_replay")
        chain.connect(self._graph, self.source, streams)
        self._graph.connect(chain.decoder, self._sink.collector, self._sink)
        if hard_decisions and chain.has_bit_llrs:
            self._graph.connect(chain.last_stage, (self._sink.collector, 1))

    def observed(self) -> Observed:
        """Once the frames have ended."""
        chain = self.chain
        return Observed(
            self._sample_rate,
            self.source.samples,
            chain.clock_status(),
            chain.sync.best_correlation(),
            chain.measurements(),
            chain.front_end_status(),
        )

    def __iter__(self) -> Generator[FrameBatch, None, None]:
        waiter = Thread(target=self._wait)
        with _STARTING:
            self._graph.start()
            waiter.start()
        try:
            while (frames := self._batches.get()) is not None:
                self._room.release()
                yield frames
        finally:
            self._abandoned.set()
            self._room.release()
            self._graph.stop()
            waiter.join()
        if self.source.error is not None:
            raise self.source.error

    def _wait(self) -> None:
        self._graph.wait()
        self._batches.put(None)
