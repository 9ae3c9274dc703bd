"""A receiver's output as NumPy arrays, a batch of frames at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from gnuradio import gr

from .. import bindings
from ..arrays import Bits, Bytes, Flags, Integers, Samples
from ..codes import Verdict
from .link import Link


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


def shows_signal(link: Link, found: Flags, whole: Flags, verdicts: Bytes) -> Flags:
    """The frames that were surely sent. The receiver also puts out frames of darkness."""
    signal = (found & whole) | (verdicts == Verdict.PASSED).any(axis=1)
    if not link.repeat_preamble:
        signal |= whole & (verdicts == Verdict.UNCHECKED).any(axis=1)
    return np.asarray(signal)


def has_failed(verdicts: Bytes) -> Flags:
    return np.asarray((verdicts == Verdict.FAILED) | (verdicts == Verdict.ERASED))


class FrameSink(gr.sync_block):
    """Calls `handle` with the frames that `collector` gathers. Connect that block's output here."""

    def __init__(self, link: Link, handle: Callable[[Frames], None]) -> None:
        super().__init__(name="fsofec_frame_sink", in_sig=[np.uint8], out_sig=None)
        self.collector = bindings.codeword_sink(link.n, link.k, link.depth)
        self._depth = link.depth
        self._handle = handle

    def work(self, input_items: list[Bytes], output_items: list[Bytes]) -> int:
        arrays = self.collector.take()
        shape = (len(arrays["position"]), self._depth)
        if shape[0]:
            arrays["verdicts"] = arrays["verdicts"].reshape(shape)
            for name in ("words", "hard_decisions"):
                width = len(arrays[name]) // arrays["verdicts"].size
                arrays[name] = arrays[name].reshape(*shape, width)
            self._handle(Frames(**arrays))
        return len(input_items[0])
