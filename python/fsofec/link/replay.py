"""Running the Receiver block over a finite stream of samples."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from threading import Thread

from gnuradio import gr

from .. import bindings
from ..arrays import Bits, Bytes, Flags, Integers, Samples
from .chunk_source import ChunkSource
from .hier_blocks import Receiver
from .link import Link

_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Frames:
    """Consecutive frames; every array has a row for each. See the "frame" and "csi" tags."""

    position: Integers
    found: Flags
    whole: Flags
    inverted: Flags
    amplitude: Samples
    off_level: Samples
    noise_variance: Samples
    verdicts: Bytes  # (frames, depth)
    words: Bits  # (frames, depth, k)
    hard_decisions: Bits  # (frames, depth, n), or (frames, depth, 0) if not asked for


class Replay:
    """Iterate over it once to get the frames as they are decoded."""

    def __init__(
        self,
        link: Link,
        chunks: Iterable[Samples],
        sample_rate: float,
        hard_decisions: bool = False,
    ) -> None:
        self._link = link
        self.receiver = Receiver(link, sample_rate, llr_output=hard_decisions)
        self.source = ChunkSource(chunks)
        self._sink = bindings.codeword_sink(link.n, link.k, link.depth)
        self._graph = gr.top_block("fsofec_replay")
        self._graph.connect(self.source, self.receiver, self._sink)
        if hard_decisions:
            self._graph.connect((self.receiver, 1), (self._sink, 1))

    def __iter__(self) -> Iterator[Frames]:
        self._graph.start()
        waiter = Thread(target=self._graph.wait)
        waiter.start()
        try:
            running = True
            while running:
                waiter.join(_POLL_SECONDS)
                running = waiter.is_alive()
                if (frames := self._take()) is not None:
                    yield frames
        finally:
            self._graph.stop()
            waiter.join()
        if self.source.error is not None:
            raise self.source.error

    def _take(self) -> Frames | None:
        arrays = self._sink.take()
        shape = (len(arrays["position"]), self._link.depth)
        if not shape[0]:
            return None
        arrays["verdicts"] = arrays["verdicts"].reshape(shape)
        for name in ("words", "hard_decisions"):
            arrays[name] = arrays[name].reshape(
                *shape, len(arrays[name]) // arrays["verdicts"].size
            )
        return Frames(**arrays)
