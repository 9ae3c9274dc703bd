"""A source block fed by a Python iterator."""

from collections.abc import Iterable

import numpy as np
from gnuradio import gr

from ..arrays import Samples

_BUFFER_ITEMS = 1 << 20


class ChunkSource(gr.sync_block):
    """Plays float32 chunks once. An exception from them ends the stream and is kept in `error`."""

    def __init__(self, chunks: Iterable[Samples]) -> None:
        super().__init__(name="fsofec_chunk_source", in_sig=None, out_sig=[np.float32])
        self.set_min_output_buffer(0, _BUFFER_ITEMS)
        self._chunks = iter(chunks)
        self._rest: Samples = np.empty(0, np.float32)
        self.samples = 0
        self.error: Exception | None = None

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        try:
            while not len(self._rest):
                self._rest = next(self._chunks)
        except StopIteration:
            return -1
        except Exception as error:  # The scheduler would swallow it, and the flowgraph hang.
            self.error = error
            return -1
        count = min(len(self._rest), len(output_items[0]))
        output_items[0][:count] = self._rest[:count]
        self._rest = self._rest[count:]
        self.samples += count
        return count
