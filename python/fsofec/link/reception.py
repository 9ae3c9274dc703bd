"""Everything that was received from one or more captures."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bytes
from .assembler import Assembler
from .datagrams import DatagramReceiver
from .frame_log import FrameLog, FrameRecorder
from .link import Link
from .monitor import snr_db as snr_db
from .replay import Replay
from .segments import SegmentLayout, SegmentReader


class Reception:
    """`keep_words` is for comparing with a reference, and `keep_details` for a report."""

    def __init__(
        self, link: Link, raw: bool = False, keep_words: bool = False, keep_details: bool = False
    ) -> None:
        self.link = link
        self.raw = raw
        self.logs: list[FrameLog] = []
        self._layout = SegmentLayout(link.k)
        self.assembler = Assembler(self._layout)
        self.datagrams = DatagramReceiver()
        self._stream = bytearray()
        self._keep_words = raw or keep_words
        self._keep_details = keep_details

    def add(self, chunks: Iterable[NDArray[Any]], sample_rate: float) -> None:
        """Decode one continuous stretch of samples."""
        replay = Replay(self.link, chunks, sample_rate, hard_decisions=self._keep_details)
        recorder = FrameRecorder(self.link, self._keep_words, self._keep_details)
        reader = SegmentReader(self._layout)
        for frames in replay:
            recorder.add(frames)
            if not self.raw:
                segments = reader.read(frames.words)
                self.assembler.add(segments)
                self._stream += b"".join(self.datagrams.add(segments))
        receiver = replay.receiver
        self.logs.append(
            FrameLog(
                self.link,
                sample_rate,
                replay.source.samples,
                receiver.clock_status(),
                receiver.best_correlation(),
                receiver.measurements(),
                **recorder.arrays(),
            )
        )

    @property
    def codewords(self) -> int:
        return sum(int(log.counted.sum()) for log in self.logs)

    @property
    def failed_codewords(self) -> int:
        return sum(int((log.counted & log.failed).sum()) for log in self.logs)

    @property
    def complete(self) -> bool:
        if self.raw:
            lost = any(log.failed[log.on_air].any() for log in self.logs)
            return self.codewords > 0 and not lost
        file = self.assembler.best()
        if file is None:
            return self.datagrams.is_complete()
        return file.is_complete()

    def payload(self) -> Bytes | None:
        """The file, with zeros in any holes; the datagrams, joined; or every frame's raw bits."""
        if not self.raw:
            file = self.assembler.best()
            if file is None and self.datagrams.heard:
                return np.frombuffer(bytes(self._stream), np.uint8)
            return None if file is None else file.data
        frames = [log.words[log.on_air] for log in self.logs if log.on_air.any()]
        return _join_bits(np.concatenate(frames), self.link.depth * self.link.k) if frames else None

    def missing(self) -> list[tuple[int, int]]:
        """Byte ranges that are absent from a file, or unreliable in raw bits."""
        if not self.raw:
            file = self.assembler.best()
            return [] if file is None else file.missing()
        failed = np.concatenate(
            [np.empty(0, bool), *(log.failed[log.on_air].ravel() for log in self.logs)]
        )
        edges = np.flatnonzero(np.diff(failed, prepend=False, append=False)) * self.link.k
        return [(int(start) // 8, -(-int(end) // 8)) for start, end in edges.reshape(-1, 2)]

    def channel(self) -> tuple[float, float, float]:
        """SNR in dB, scintillation index and clock offset in ppm; NaN if nothing showed them.

        Each capture has its own gain, so each is measured alone and weighed by its frames.
        """
        measures, weights = [], []
        for log in self.logs:
            frames = log.on_air & log.whole
            if frames.any() and (amplitude := log.mean_amplitude[frames].mean()) > 0:
                index = log.mean_square_amplitude[frames].mean() / amplitude**2 - 1
                noise = log.noise_variance[frames].mean(dtype=np.float64)
                measures.append((snr_db(amplitude, noise), max(index, 0.0), log.clock.offset_ppm))
                weights.append(frames.sum())
        if not measures:
            return math.nan, math.nan, math.nan
        snr, index, offset = np.average(measures, axis=0, weights=weights)
        return float(snr), float(index), float(offset)


def _join_bits(rows: Bytes, bits_per_row: int) -> Bytes:
    """Join packed rows that need not end on a byte. Eight of them always do."""
    step = 8 * max(1, 2**17 // bits_per_row)
    return np.concatenate(
        [
            np.packbits(np.unpackbits(rows[start : start + step], axis=1, count=bits_per_row))
            for start in range(0, len(rows), step)
        ]
    )
