"""From decoded words to the files and datagrams in them, and which of those is the payload."""

from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Bits, Bytes, Flags, Reals
from .assembler import Assembler
from .datagrams import DatagramReceiver
from .envelope import Envelope
from .outer_code import StreamRepairer
from .segments import NUMBER_BITS, Kind, SegmentLayout, SegmentReader, headers


class Stream:
    """Datagrams, joined. Unless they are kept, only their counts are known."""

    def __init__(self, keep: bool) -> None:
        self.receiver = DatagramReceiver()
        self._kept = bytearray() if keep else None

    def add(self, segments: Bytes) -> list[bytes]:
        datagrams = self.receiver.add(segments)
        if self._kept is not None:
            self._kept += b"".join(datagrams)
        return datagrams

    @property
    def data(self) -> Bytes:
        assert self._kept is not None
        return np.frombuffer(bytes(self._kept), np.uint8)

    @property
    def length(self) -> int:
        return self.receiver.bytes

    @property
    def received_bytes(self) -> int:
        return self.receiver.bytes

    def missing(self) -> list[tuple[int, int]]:
        """A lost datagram's length is not known, so it leaves no hole."""
        return []

    def is_complete(self) -> bool:
        return self.receiver.is_complete()


class Payload(Protocol):
    """A file, a stream, or what a scheme's standard carries."""

    @property
    def data(self) -> Bytes: ...
    @property
    def length(self) -> int: ...
    @property
    def received_bytes(self) -> int: ...
    def missing(self) -> list[tuple[int, int]]: ...
    def is_complete(self) -> bool: ...


class WordFacts(NamedTuple):
    """For each word: the decoder's check failed, the recording cuts it, and when it came."""

    failed: Flags
    is_cut: Flags
    seconds: Reals


class Payloads:
    """Each method that takes words returns the datagrams that they complete."""

    # Segments have a check of their own, but a standard's payloads may have only the decoder's.
    needs_facts = False

    def __init__(self, keep_stream: bool = True, envelope: Envelope | None = None) -> None:
        self._envelope = envelope
        self.assembler = Assembler()
        self.stream = Stream(keep_stream)
        self.datagrams = self.stream.receiver
        self.has_modem_segments = False
        self._readers: dict[int, SegmentReader] = {}
        self._repairer = StreamRepairer()
        self._source: int | None = None
        self._first_whole: Payload | None = None

    def add_words(self, words: Bits, facts: WordFacts | None = None) -> list[bytes]:
        """Their length is that of the last axis."""
        words = self._envelope.open(words) if self._envelope else words
        k = words.shape[-1]
        if k not in self._readers:
            self._readers[k] = SegmentReader(SegmentLayout(k))
        segments = self._readers[k].read(words)
        fields = headers(segments)
        kinds, sources = fields["number"] >> NUMBER_BITS, fields["source"]
        self.has_modem_segments |= bool((kinds == Kind.MODEM).any())
        starts = np.flatnonzero(np.diff(sources, prepend=-1))
        datagrams = []
        for start, end in pairwise([*starts, len(segments)]):
            if sources[start] != self._source:
                # So that the order of payloads counts, and not how the words were cut into batches.
                self.chosen()
                self._source = int(sources[start])
            run = segments[start:end]
            self.assembler.add(run)
            datagrams += self._deliver([run, *self._repairer.add(run)])
        return datagrams

    def finish(self) -> list[bytes]:
        """At the end of a recording: the datagrams that were waiting for repairs."""
        return self._deliver(self._repairer.finish())

    def as_stored(self, datagram: bytes) -> bytes:
        """What the next datagram adds to a file of them."""
        return datagram

    def all(self) -> list[Payload]:
        """Idle segments alone are no stream."""
        has_stream = self.datagrams.datagrams > 0 or self.datagrams.is_complete()
        return [*self.assembler.repaired_files(), *[self.stream] * has_stream]

    def chosen(self) -> Payload | None:
        """The first to be whole, since a live receiver ends there. Failing that, the fullest."""
        if self._first_whole is None:
            payloads = self.all()
            self._first_whole = next((own for own in payloads if own.is_complete()), None)
            if self._first_whole is None:
                return max(payloads, key=lambda own: own.received_bytes, default=None)
        return self._first_whole

    def _deliver(self, batches: list[Bytes]) -> list[bytes]:
        return [datagram for segments in batches for datagram in self.stream.add(segments)]
