"""With --raw, the payload is whole transfer frames, in and out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Bits, Flags, Integers
from ...errors import InputError
from ...link import Link
from ...transport.messages import Message
from ...transport.payload_format import PayloadFormat
from ...transport.raw import RawPayload, Run
from .envelope import MARKER_BITS, marker_places
from .link import hpe_link


@dataclass(frozen=True)
class BitStream:
    """Words that follow one another on air. Those that failed only for being cut are `unseen`."""

    k: int
    bits: Bits
    failed: Flags
    unseen: Flags

    def _touches(self, flags: Flags, start: int, length: int) -> bool:
        return bool(flags[start // self.k : (start + length - 1) // self.k + 1].any())

    def is_damaged(self, start: int, length: int) -> bool:
        return self._touches(self.failed, start, length)

    def holds(self, start: int, length: int) -> bool:
        is_inside = 0 <= start <= len(self.bits) - length
        return is_inside and not self._touches(self.unseen, start, length)

    @cached_property
    def markers(self) -> Integers:
        places = marker_places(self.bits)
        return np.asarray(places[~self.failed[places // self.k]])

    def frame_starts(self, period: int) -> Iterator[int]:
        """Of the markers of all frames, also of those that lie in failed words."""
        markers, end = set(self.markers.tolist()), 0

        def may_be_marker(place: int) -> bool:
            return self.holds(place, MARKER_BITS) and self.is_damaged(place, MARKER_BITS)

        for index, start in enumerate(self.markers.tolist()):
            if start < end or not self._is_a_start(index, period, markers):
                continue
            while start - period >= end and may_be_marker(start - period):
                start -= period
            while start in markers or may_be_marker(start):
                yield start
                end = start = start + period

    def _is_a_start(self, index: int, period: int, markers: set[int]) -> bool:
        """Data may hold the marker too, but then no other follows a frame later."""
        start = int(self.markers[index])
        if (after := start + period) in markers:
            return True
        if not self.holds(after, MARKER_BITS) or self.is_damaged(after, MARKER_BITS):
            return not self._has_other_spacing(index, period)
        # A transmission ends in zeros.
        is_last = not self.bits[after : -(-after // self.k) * self.k].any()
        return is_last and not self._has_other_spacing(index, period)

    def _has_other_spacing(self, index: int, period: int) -> bool:
        steps = np.diff(self.markers[max(index - 1, 0) : index + 2])
        return bool(((steps < period) & (steps % 8 == 0)).any())


def bit_streams(runs: Sequence[Run]) -> Iterator[BitStream]:
    for link, words, failed, whole, position in runs:
        breaks = np.flatnonzero(link.slip(np.diff(position)) > link.frame_slots // 2) + 1
        for rows in np.split(np.arange(len(words)), breaks):
            bits = np.unpackbits(words[rows], axis=1, count=link.k).ravel()
            yield BitStream(link.k, bits, failed[rows, 0], failed[rows, 0] & ~whole[rows])


class TransferFramePayload(PayloadFormat):
    def message(self, link: Link, payload: bytes, raw: bool) -> Message:
        if raw and len(payload) % (length := hpe_link(link).frame_bytes):
            raise InputError(
                f"--raw takes whole transfer frames, and {len(payload):,} bytes are no multiple "
                f"of frame.length, which is {length:,}"
            )
        return super().message(link, payload, raw)

    def raw_payload(self, runs: Sequence[Run]) -> RawPayload:
        """A damaged frame keeps its place. One that the recording cuts is left out."""
        if not runs:
            return RawPayload(None, [], False)
        length = hpe_link(runs[0].link).frame_bytes
        period = MARKER_BITS + 8 * length
        frames, damaged, is_intact = [], [], True
        for stream in bit_streams(runs):
            is_intact &= not (stream.failed & ~stream.unseen).any()
            for start in stream.frame_starts(period):
                if stream.holds(start, period):
                    frames.append(np.packbits(stream.bits[start + MARKER_BITS : start + period]))
                    damaged.append(stream.is_damaged(start + MARKER_BITS, 8 * length))
        if not frames:
            return RawPayload(None, [], False)
        edges = length * np.flatnonzero(np.diff(damaged, prepend=False, append=False))
        missing = [(start, end) for start, end in edges.reshape(-1, 2).tolist()]
        return RawPayload(np.concatenate(frames), missing, is_intact)


PAYLOAD = TransferFramePayload()
