"""Everything that has been received. `rx`, `live rx` and the blocks all keep theirs here."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bits, Bytes, Unread
from ..errors import InputError
from ..link import Link
from ..link.gauge import CLOCK_OFFSET
from ..transport.assembler import PartialFile
from ..transport.messages import OuterShapes
from ..transport.payload_format import payload_format_of
from ..transport.payloads import WordFacts
from ..transport.raw import RawPayload, Run
from .counts import FrameCounter, Sums
from .frame_log import FrameLog, FrameRecorder, runs_on_air
from .frames import FrameBatch
from .replay import Observed, Replay
from .threshold import PowerThreshold


class Reception:
    """It holds the payloads, the counts, the channel's figures and the rule for "complete".

    `keep_words` is for comparing with a reference, and `keep_details` for a report. `without_fec`
    adds `uncoded`: the same reception as it would be with no decoder. A `test_pattern` is raw
    and has no payload. An `endless` reception keeps no logs or datagrams, so its memory is flat.
    """

    def __init__(
        self,
        link: Link,
        raw: bool = False,
        keep_words: bool = False,
        keep_details: bool = False,
        without_fec: bool = False,
        *,
        test_pattern: bool = False,
        endless: bool = False,
    ) -> None:
        if without_fec and link.codec.positions is None:
            raise InputError(
                f"the bits of {link.name} cannot be read without its decoder; "
                "that takes code.family ldpc or none"
            )
        self.link = link
        self.raw = raw or test_pattern
        self.test_pattern = test_pattern
        self.payloads = payload_format_of(link).payloads(link, keep_stream=not endless)
        self.threshold = PowerThreshold()
        self.uncoded = Reception(link, self.raw, keep_words) if without_fec else None
        # For each recording, a log for each variant in it. The one with most codewords is first.
        self.logs_by_recording: list[list[FrameLog]] = []
        self._endless = endless
        self._keep_words = self.raw or keep_words
        self._keep_details = keep_details or without_fec
        self._recorders: dict[Link, FrameRecorder] = {}
        self._counter = FrameCounter()
        self._ended: list[tuple[FrameCounter, Observed]] = []
        self._raw_payload: RawPayload | None = None
        self._recent = Sums()
        self.recent_seconds = 0.0

    def add(self, chunks: Iterable[NDArray[Any] | Unread], sample_rate: float) -> None:
        """Decode one whole recording."""
        replay = Replay(self.link, chunks, sample_rate, hard_decisions=self._keep_details)
        if self.uncoded is not None and not replay.chain.has_bit_llrs:
            raise InputError(f"the bits of {self.link.name} cannot be read without its decoder")
        for frames in replay:
            self.take(frames)
        self.end_recording(replay.observed())

    def take(self, frames: FrameBatch) -> list[bytes]:
        """The next frames of a recording. Returns the datagrams that they complete."""
        if not self._endless:
            self._recorder(frames.link).add(frames, self._counter.frames)
        self._recent += self._counter.add(frames)
        self.recent_seconds += len(frames) * frames.link.frame_seconds
        if self.uncoded is not None:
            bits = frames.hard_decisions[:, :, np.asarray(frames.link.codec.positions)]
            self.uncoded.take(replace(frames, words=bits))
        if self.raw:
            return []
        facts = frames.word_facts if self.payloads.needs_facts else None
        return self.take_words(self.threshold.words(frames), facts)

    def take_words(self, words: Bits, facts: WordFacts | None = None) -> list[bytes]:
        """The same for words that come without their frames, and so are not counted."""
        return self.payloads.add_words(words, facts)

    def end_recording(self, observed: Observed | None = None) -> list[bytes]:
        """Returns the datagrams that were waiting for repairs. Words alone need no `observed`."""
        datagrams = self.payloads.finish()
        self.threshold.restart()
        if observed is not None:
            for reception in filter(None, (self, self.uncoded)):
                reception._close_counts(observed, self.payloads.assembler.outer_shapes)
        if self.uncoded is not None:
            self.uncoded.end_recording()
        return datagrams

    def _recorder(self, link: Link) -> FrameRecorder:
        if link not in self._recorders:
            self._recorders[link] = FrameRecorder(link, self._keep_words, self._keep_details)
        return self._recorders[link]

    def _close_counts(self, observed: Observed, shapes: OuterShapes) -> None:
        recorders = list(self._recorders.values()) or [self._recorder(self.link)]
        logs = [own.log(observed, self._counter.on_air, shapes) for own in recorders]
        self.logs_by_recording.append(
            sorted(logs, key=lambda log: -int(log.counted.sum()) * log.link.n)
        )
        self._ended.append((self._counter, observed))
        self._counter, self._recorders = FrameCounter(), {}
        self._raw_payload = None

    @property
    def runs(self) -> list[Run]:
        """The frames on air. They have their words only if those were kept."""
        return [run for logs in self.logs_by_recording for run in runs_on_air(logs)]

    def _raw(self) -> RawPayload:
        if self._raw_payload is None:
            self._raw_payload = payload_format_of(self.link).raw_payload(self.runs)
        return self._raw_payload

    @property
    def logs(self) -> list[FrameLog]:
        """One for each recording, of its main variant."""
        return [logs[0] for logs in self.logs_by_recording]

    @property
    def all_logs(self) -> list[FrameLog]:
        return [log for logs in self.logs_by_recording for log in logs]

    @property
    def main_link(self) -> Link:
        """The variant of the recording with the most codewords."""
        return max(self.logs, key=lambda log: int(log.counted.sum())).link

    @property
    def _counters(self) -> list[FrameCounter]:
        return [*(counter for counter, _ in self._ended), self._counter]

    @property
    def codewords(self) -> int:
        return sum(counter.sums.codewords for counter in self._counters)

    @property
    def failed_codewords(self) -> int:
        return sum(counter.sums.failed_codewords for counter in self._counters)

    @property
    def timing_jumps(self) -> int:
        return sum(counter.timing_jumps for counter in self._counters)

    @property
    def failed_at_jumps(self) -> int:
        return sum(counter.failed_at_jumps for counter in self._counters)

    @property
    def complete(self) -> bool:
        if self.test_pattern:
            return self.codewords > 0
        if self.raw:
            return self.codewords > 0 and self._raw().is_complete
        return (chosen := self.payloads.chosen()) is not None and chosen.is_complete()

    @property
    def file(self) -> PartialFile | None:
        """The payload, if that is a file."""
        chosen = self.payloads.chosen()
        return chosen if isinstance(chosen, PartialFile) else None

    @property
    def is_stream(self) -> bool:
        return self.payloads.chosen() is self.payloads.stream

    def payload(self) -> Bytes | None:
        """The file, with zeros in any holes; the datagrams, joined; or every frame's raw bits."""
        if self.raw and not self.test_pattern:
            return self._raw().data
        return None if (chosen := self.payloads.chosen()) is None else chosen.data

    def missing(self) -> list[tuple[int, int]]:
        """Byte ranges that are absent from a file, or unreliable in raw bits."""
        if self.raw and not self.test_pattern:
            return self._raw().missing
        return [] if (chosen := self.payloads.chosen()) is None else chosen.missing()

    def sizes(self) -> tuple[int, int]:
        """The payload's length in bytes, and how many of them have arrived."""
        if (chosen := self.payloads.chosen()) is not None:
            return chosen.length, chosen.received_bytes
        length = 0 if (bits := self.payload()) is None else len(bits)
        return length, length - sum(end - start for start, end in self.missing())

    def channel(self) -> dict[str, float]:
        """The gauge's figures and the clock's offset, for the recordings that have ended.

        Each has its own gain, so each is measured alone and weighed by its frames.
        """
        gauge, measures, weights, offsets = self.link.gauge, [], [], []
        for counter, observed in self._ended:
            offset = observed.clock.offset_ppm if observed.clock else math.nan
            offsets += [offset] * bool(counter.on_air)
            better = gauge.better_levels(observed.measurements)
            frames, levels = better or (counter.sums.whole_frames, counter.sums.mean_levels)
            if levels.get("intensity", 0) > 0:
                measures.append(gauge.measure(levels) | {CLOCK_OFFSET.key: offset})
                weights.append(frames)
        if not measures:
            return gauge.measure({}) | {CLOCK_OFFSET.key: next(iter(offsets), math.nan)}
        return {
            key: float(np.average([own[key] for own in measures], weights=weights))
            for key in measures[0]
        }

    def recent(self, is_silent: bool = False) -> dict[str, Any]:
        """The lock, and figures over the frames since the last call; NaN where there were none."""
        sums, self._recent, self.recent_seconds = self._recent, Sums(), 0.0
        locked = self._counter.has_signal and not is_silent
        return {
            "locked": locked,
            **self.link.gauge.measure(sums.mean_levels if locked else {}),
            "bler": sums.failed_codewords / sums.codewords if sums.codewords else math.nan,
        }
