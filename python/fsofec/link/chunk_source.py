"""A source block fed by a Python iterator."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from ..arrays import Samples, Unread

_BUFFER_ITEMS = 1 << 20


class ChunkSource(gr.sync_block):
    """Plays chunks once. An exception from them ends the stream and is kept in `error`.

    Several `streams` are the columns of each chunk.
    A live iterator yields an empty chunk now and then while it waits, so that it can be stopped.
    """

    def __init__(
        self,
        chunks: Iterable[NDArray[Any] | Unread],
        buffer_items: int = _BUFFER_ITEMS,
        item_type: type[np.generic] = np.float32,
        streams: int = 1,
    ) -> None:
        super().__init__(name="fsofec_chunk_source", in_sig=None, out_sig=[item_type] * streams)
        for port in range(streams):
            self.set_min_output_buffer(port, buffer_items)
        self._chunks = iter(chunks)
        self._rest: NDArray[Any] | Unread = np.empty(0, item_type)
        self.samples = 0
        self.error: Exception | None = None

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        try:
            if not len(self._rest):
                self._rest = next(self._chunks)
            count = min(len(self._rest), len(output_items[0]))
            if isinstance(self._rest, Unread):
                self._rest.fill(self._rest.places.start, output_items[0][:count])
            else:
                columns = self._rest[:count].reshape(count, len(output_items)).T
                for output, column in zip(output_items, columns, strict=True):
                    output[:count] = column
        except StopIteration:
            return -1
        except Exception as error:  # The scheduler would swallow it, and the flowgraph hang.
            self.error = error
            self.report(error)
            return -1
        self._rest = self._rest[count:]
        self.samples += count
        return count

    def report(self, error: Exception) -> None:
        """In a user's flowgraph nobody looks at `error`, so such blocks log it here."""
