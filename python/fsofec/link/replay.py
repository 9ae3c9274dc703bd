"""Running the Receiver block over samples that a Python iterator gives."""

from collections.abc import Iterable, Iterator
from queue import SimpleQueue
from threading import Event, Lock, Semaphore, Thread
from typing import Any

from gnuradio import gr
from numpy.typing import NDArray

from .chunk_source import ChunkSource
from .frames import Frames, FrameSink
from .hier_blocks import Receiver
from .link import Link

_BATCHES_AHEAD = 16
# To make a buffer, GNU Radio frees a range of addresses and then maps it again. The stack of a
# thread that another flowgraph starts at that moment can take the range, and it logs an error.
_STARTING = Lock()


class Replay:
    """Iterate over it once to get the frames as they are decoded."""

    def __init__(
        self,
        link: Link,
        chunks: Iterable[NDArray[Any]],
        sample_rate: float,
        hard_decisions: bool = False,
    ) -> None:
        self.receiver = Receiver(link, sample_rate, llr_output=hard_decisions)
        self.source = ChunkSource(chunks, item_type=link.sample_type, streams=link.receive_streams)
        batches: SimpleQueue[Frames | None] = SimpleQueue()
        room = Semaphore(_BATCHES_AHEAD)
        abandoned = Event()
        self._batches, self._room, self._abandoned = batches, room, abandoned

        # Not a method: a cycle through the block would keep every flowgraph's buffers alive.
        def hand_over(frames: Frames) -> None:
            if not abandoned.is_set():
                room.acquire()
                batches.put(frames)

        self._sink = FrameSink(link, hand_over)
        self._graph = gr.top_block("fsofec_replay")
        for port in range(link.receive_streams):
            self._graph.connect((self.source, port), (self.receiver, port))
        self._graph.connect(self.receiver, self._sink.collector, self._sink)
        if hard_decisions:
            self._graph.connect((self.receiver, 1), (self._sink.collector, 1))

    def __iter__(self) -> Iterator[Frames]:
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
