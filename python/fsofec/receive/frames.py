"""A receiver's output as NumPy arrays, a batch of frames at a time."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
from gnuradio import gr

from .. import bindings
from ..arrays import Bits, Bytes, Flags, Integers, Reals, Samples
from ..codes import Verdict
from ..link import Link
from ..link.gauge import Csi
from ..transport.payloads import WordFacts


@dataclass(frozen=True)
class FrameBatch:
    """Consecutive frames; every array has a row for each. See the "frame" and "csi" tags."""

    link: Link  # The variant that they are of.
    position: Integers
    found: Flags
    whole: Flags
    inverted: Flags
    csi: Csi
    verdicts: Bytes  # (frames, words)
    words: Bits  # (frames, words, k)
    hard_decisions: Bits  # (frames, words, n), or (frames, words, 0) if there are none

    def __len__(self) -> int:
        return len(self.position)

    @property
    def intensity(self) -> Samples:
        return self.link.gauge.intensity(self.csi)

    @cached_property
    def levels(self) -> dict[str, Reals]:
        return self.link.gauge.levels(self.csi)

    @property
    def word_facts(self) -> WordFacts:
        each, seconds = self.link.frame_words, self.position / self.link.slot_rate
        failed = has_failed(self.verdicts).ravel()
        return WordFacts(failed, np.repeat(~self.whole, each), np.repeat(seconds, each))

    @property
    def shows_signal(self) -> Flags:
        """The frames that were surely sent. The receiver also puts out frames of darkness."""
        signal = (self.found & self.whole) | (self.verdicts == Verdict.PASSED).any(axis=1)
        if not self.link.framing.repeats_preamble:
            signal |= self.whole & (self.verdicts == Verdict.UNCHECKED).any(axis=1)
        return np.asarray(signal)


def has_failed(verdicts: Bytes) -> Flags:
    return np.asarray((verdicts == Verdict.FAILED) | (verdicts == Verdict.ERASED))


class FrameSink(gr.sync_block):
    """Calls `handle` with the frames that `collector` gathers. Connect that block's output here.

    Python's work is much the same for a batch of any size, so frames wait up to `patience` seconds.
    """

    def __init__(
        self, link: Link, handle: Callable[[FrameBatch], None], patience: float = 0.0
    ) -> None:
        super().__init__(name="fsofec_frame_sink", in_sig=[np.uint8], out_sig=None)
        self._variants = link.variants
        self.collector = bindings.codeword_sink(
            [(own.n, own.k, own.frame_words) for own in self._variants]
        )
        self._handle = handle
        self._patience = patience
        self._first_call = self._due = 0.0

    def _wait_for_more(self) -> None:
        now = time.monotonic()
        self._first_call = self._first_call or now
        if now < self._due:
            time.sleep(self._due - now)
        # The last wait is for nothing, so it is kept short beside the whole run.
        self._due = max(now, self._due) + min(self._patience, (now - self._first_call) / 16)

    def work(self, input_items: list[Bytes], output_items: list[Bytes]) -> int:
        self._wait_for_more()
        arrays = self.collector.take()
        variants, csi, first = arrays.pop("mode").tolist(), arrays.pop("csi"), 0
        for variant, run in groupby(variants):
            link, count = self._variants[variant], len(list(run))
            rows = {
                "verdicts": (link.frame_words,),
                "words": (link.frame_words, link.k),
                "hard_decisions": (
                    link.frame_words,
                    link.n if len(arrays["hard_decisions"]) else 0,
                ),
            }
            own = {}
            for name, array in arrays.items():
                size = count * math.prod(rows.get(name, ()))
                own[name], arrays[name] = (
                    array[:size].reshape(count, *rows.get(name, ())),
                    array[size:],
                )
            own["csi"] = {
                name: values.reshape(len(variants), -1)[first : first + count]
                for name, values in csi.items()
            }
            first += count
            self._handle(FrameBatch(link, **own))
        return len(input_items[0])
