"""From decoded words to the files and datagrams in them."""

from ..arrays import Bits, Bytes, Samples
from .assembler import Assembler
from .datagrams import DatagramReceiver
from .frames import Frames, has_failed
from .outer_code import StreamRepairer
from .segments import SegmentLayout, SegmentReader

# The power threshold is relative to the mean over about this time.
_MEAN_SECONDS = 2.0


class Payloads:
    """Each method that takes words returns the datagrams that they complete."""

    def __init__(self) -> None:
        self.assembler = Assembler()
        self.datagrams = DatagramReceiver()
        self.under_threshold = 0
        self._readers: dict[int, SegmentReader] = {}
        self._repairer = StreamRepairer()
        self._mean_amplitude = self._seconds = 0.0

    def add(self, frames: Frames) -> list[bytes]:
        words = frames.words
        if threshold := frames.link.profile.outer.power_threshold:
            # A word of zeros fails its segment's check, which makes that an erasure.
            strong = self._relative_power(frames) >= threshold
            self.under_threshold += int((~strong & ~has_failed(frames.verdicts)).sum())
            words = words * strong[:, :, None]
        return self.add_words(words)

    def add_words(self, words: Bits) -> list[bytes]:
        """Their length is that of the last axis."""
        k = words.shape[-1]
        if k not in self._readers:
            self._readers[k] = SegmentReader(SegmentLayout(k))
        segments = self._readers[k].read(words)
        self.assembler.add(segments)
        return self._deliver([segments, *self._repairer.add(segments)])

    def finish(self) -> list[bytes]:
        """At the end of a capture: the datagrams that were waiting for repairs."""
        self._mean_amplitude = self._seconds = 0.0
        return self._deliver(self._repairer.finish())

    def _deliver(self, batches: list[Bytes]) -> list[bytes]:
        return [datagram for segments in batches for datagram in self.datagrams.add(segments)]

    def _relative_power(self, frames: Frames) -> Samples:
        amplitudes, step = frames.link.word_amplitudes(frames.amplitude), frames.link.frame_seconds
        for row in amplitudes:
            self._seconds = min(self._seconds + step, max(step, _MEAN_SECONDS))
            self._mean_amplitude += (row.mean() - self._mean_amplitude) * step / self._seconds
            row /= self._mean_amplitude or 1
        return amplitudes
