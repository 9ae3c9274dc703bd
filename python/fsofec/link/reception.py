"""Everything that was received from one or more captures."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bytes, Integers
from ..errors import InputError
from .frame_log import FrameLog, FrameRecorder
from .frames import Frames
from .link import Link
from .monitor import snr_db as snr_db
from .payloads import Payloads
from .replay import Replay
from .transport import OuterShapes


class Reception:
    """`keep_words` is for comparing with a reference, and `keep_details` for a report.

    `without_fec` adds `uncoded`: the same reception as it would be with no decoder.
    """

    def __init__(
        self,
        link: Link,
        raw: bool = False,
        keep_words: bool = False,
        keep_details: bool = False,
        without_fec: bool | None = None,
    ) -> None:
        self.link = link
        self.raw = raw
        # For each stretch, a log for each mode heard in it. The one with most codewords is first.
        self._logs: list[list[FrameLog]] = []
        self._payloads = Payloads()
        self.assembler, self.datagrams = self._payloads.assembler, self._payloads.datagrams
        self._stream = bytearray()
        self.uncoded: Reception | None = None
        if without_fec and link.codec.positions is None:
            raise InputError(
                f"the bits of {link.name} cannot be read without its decoder; "
                "that takes code.family ldpc or none"
            )
        if without_fec or (without_fec is None and link.shows_uncoded):
            self.uncoded = Reception(link, raw, keep_words, without_fec=False)
        self._keep_words = raw or keep_words
        self._keep_details = keep_details or self.uncoded is not None
        self._recorders: dict[Link, FrameRecorder] = {}

    @property
    def logs(self) -> list[FrameLog]:
        """One for each stretch, of its main mode."""
        return [logs[0] for logs in self._logs]

    @property
    def main_link(self) -> Link:
        """The mode of the stretch with the most codewords."""
        return max(self.logs, key=lambda log: int(log.counted.sum())).link

    @property
    def all_logs(self) -> list[FrameLog]:
        return [log for logs in self._logs for log in logs]

    @property
    def logs_by_stretch(self) -> list[list[FrameLog]]:
        return self._logs

    def add(self, chunks: Iterable[NDArray[Any]], sample_rate: float) -> None:
        """Decode one continuous stretch of samples."""
        replay = Replay(self.link, chunks, sample_rate, hard_decisions=self._keep_details)
        for frames in replay:
            self._take(frames)
            if self.uncoded is not None:
                bits = frames.hard_decisions[:, :, np.asarray(frames.link.codec.positions)]
                self.uncoded._take(replace(frames, words=bits))
        for reception in filter(None, (self, self.uncoded)):
            reception._end_stretch(replay, sample_rate, self.assembler.outer_shapes)

    def _recorder(self, link: Link) -> FrameRecorder:
        if link not in self._recorders:
            self._recorders[link] = FrameRecorder(link, self._keep_words, self._keep_details)
        return self._recorders[link]

    def _take(self, frames: Frames) -> None:
        self._recorder(frames.link).add(frames)
        if not self.raw:
            self._stream += b"".join(self._payloads.add(frames))

    def _end_stretch(self, replay: Replay, sample_rate: float, shapes: OuterShapes) -> None:
        self._stream += b"".join(self._payloads.finish())
        if not self._recorders:
            self._recorder(self.link)
        receiver = replay.receiver
        seen = receiver.clock_status(), receiver.best_correlation(), receiver.measurements()
        logs = [
            FrameLog(
                link.as_heard(seen[-1]),
                sample_rate,
                replay.source.samples,
                *seen,
                receiver.front_end_status(),
                shapes,
                **recorder.arrays(),
            )
            for link, recorder in self._recorders.items()
        ]
        self._logs.append(sorted(logs, key=lambda log: -int(log.counted.sum()) * log.link.n))
        self._recorders = {}

    @property
    def under_threshold(self) -> int:
        """The codewords that outer.power_threshold has erased."""
        return self._payloads.under_threshold

    @property
    def codewords(self) -> int:
        return sum(int(log.counted.sum()) for log in self.all_logs)

    @property
    def failed_codewords(self) -> int:
        return sum(int((log.counted & log.failed).sum()) for log in self.all_logs)

    @property
    def complete(self) -> bool:
        if self.raw:
            lost = any(log.failed[log.on_air].any() for log in self.all_logs)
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
        runs = [(log.words[rows], log.link.depth * log.link.k) for log, rows in self._runs()]
        return _join_bits(runs) if runs else None

    def _runs(self) -> Iterator[tuple[FrameLog, Integers]]:
        """The frames on air in their order, as runs of rows of one log."""
        for logs in self._logs:
            frames = [
                (log.position[row], mode, row)
                for mode, log in enumerate(logs)
                for row in np.flatnonzero(log.on_air)
            ]
            for mode, run in groupby(sorted(frames) if logs[1:] else frames, itemgetter(1)):
                yield logs[mode], np.array([row for _, _, row in run])

    def missing(self) -> list[tuple[int, int]]:
        """Byte ranges that are absent from a file, or unreliable in raw bits."""
        if not self.raw:
            file = self.assembler.best()
            return [] if file is None else file.missing()
        runs = [(log.failed[rows].ravel(), log.link.k) for log, rows in self._runs()]
        failed = np.concatenate([np.empty(0, bool), *(flags for flags, _ in runs)])
        starts = np.concatenate([[0], *(np.full(len(flags), k) for flags, k in runs)]).cumsum()
        edges = starts[np.flatnonzero(np.diff(failed, prepend=False, append=False))]
        return [(int(start) // 8, -(-int(end) // 8)) for start, end in edges.reshape(-1, 2)]

    def channel(self) -> tuple[float, float, float]:
        """SNR in dB, scintillation index and clock offset in ppm; NaN if nothing showed them.

        Each capture has its own gain, so each is measured alone and weighed by its frames.
        """
        measures, weights = [], []
        for log in self.all_logs:
            frames = log.on_air & log.whole
            if frames.any() and (amplitude := log.mean_amplitude[frames].mean()) > 0:
                index = log.mean_square_amplitude[frames].mean() / amplitude**2 - 1
                noise = log.noise_variance[frames].mean(dtype=np.float64)
                measures.append((snr_db(amplitude, noise), max(index, 0.0), log.clock.offset_ppm))
                weights.append(frames.sum())
        if not measures:
            return (
                math.nan,
                math.nan,
                next((log.clock.offset_ppm for log in self.all_logs if log.on_air.any()), math.nan),
            )
        snr, index, offset = np.average(measures, axis=0, weights=weights)
        return float(snr), float(index), float(offset)


def _join_bits(runs: list[tuple[Bytes, int]]) -> Bytes:
    """Join tables of packed rows, each with its bits a row, which need not end on a byte."""
    pieces, carried = [], np.empty(0, np.uint8)
    for rows, width in runs:
        step = max(1, 2**20 // width)
        for start in range(0, len(rows), step):
            bits = np.unpackbits(rows[start : start + step], axis=1, count=width)
            bits = np.concatenate([carried, bits.ravel()])
            whole, carried = np.split(bits, [len(bits) // 8 * 8])
            pieces.append(np.packbits(whole))
    return np.concatenate([*pieces, np.packbits(carried)])
