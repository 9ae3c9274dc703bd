"""A receiver's output as NumPy arrays, a batch of frames at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from gnuradio import gr

from .. import bindings
from ..arrays import Bits, Bytes, Flags, Integers, Samples
from ..codes import Verdict
from .link import Link


@dataclass(frozen=True)
class Frames:
    """Consecutive frames; every array has a row for each. See the "frame" and "csi" tags."""

    link: Link  # The mode that they are in.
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
        self._modes = link.modes
        self.collector = bindings.codeword_sink([(m.n, m.k, m.depth) for m in self._modes])
        self._handle = handle

    def work(self, input_items: list[Bytes], output_items: list[Bytes]) -> int:
        arrays = self.collector.take()
        for mode, run in groupby(arrays.pop("mode").tolist()):
            link, count = self._modes[mode], len(list(run))
            rows = {
                "verdicts": (link.depth,),
                "words": (link.depth, link.k),
                "hard_decisions": (link.depth, link.n if len(arrays["hard_decisions"]) else 0),
            }
            own = {}
            for name, array in arrays.items():
                size = count * math.prod(rows.get(name, ()))
                own[name], arrays[name] = array[:size], array[size:]
                if name in rows:
                    own[name] = own[name].reshape(count, *rows[name])
            if link.modulation == "bpsk":
                # As OOK's of the same power, from which all SNRs are worked out.
                own["amplitude"] = own["amplitude"] / np.float32(math.sqrt(2))
            self._handle(Frames(link, **own))
        return len(input_items[0])
