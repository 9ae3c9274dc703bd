"""A modem between packets and samples, whatever carries either."""

import math
import secrets
from collections.abc import Iterator
from itertools import count, islice
from threading import Lock
from typing import Any

import numpy as np

from ....arrays import Bits, Samples
from ....codes.qc_ldpc import RATES
from ....errors import InputError
from ....link.chain import ReceiveChain
from ....receive.frames import FrameBatch
from ....transport.duplex.sender import WORD_NUMBERS
from ....transport.duplex.station import Segment, Station, Timing
from ....transport.segments import HEADER, NUMBER_BITS, Kind, SegmentLayout, SegmentReader, headers
from ..link import ResilientLink
from .adaptation import Adaptation, Setting
from .hearing import Hearing, snr_db_of
from .meter import Measurement, Meter

DEFAULT_LATENCY = 0.25
MOST_LATENCY = 60
# A quarter of the one-way receiver's, since the clock looks half its window ahead.
_CLOCK_WINDOW = 16384
_LEAST_SILENCE_SECONDS = 0.5
_LEAST_PATIENCE_SECONDS = 5.0


class ModemCore:
    """`waveform`, `take` and `send` may each run in a thread of their own.

    Its clock is the count of frames sent, so it also works faster or slower than real time.
    """

    def __init__(self, link: ResilientLink, latency: float | None, fixed: bool) -> None:
        link.check_receivable()
        self.link = link
        self._fixed = Setting(link.framing.variant, link.framing.span_frames) if fixed else None
        self._layouts = [SegmentLayout(variant.k) for variant in link.variants]
        self._readers = [SegmentReader(layout) for layout in self._layouts]
        self._longest_span = self._span_within(latency)
        payloads = [layout.payload for layout in self._layouts]
        self._adaptation = Adaptation(payloads, self._longest_span, link.frame_seconds)
        self._hearing = Hearing(link.frame_seconds)
        self._station = Station(1 + secrets.randbelow(2**32 - 1), self._timing())
        self._lock = Lock()
        self._frames = 0
        self._heard_variant: int | None = None
        self._one_way_at = -math.inf

    def _span_within(self, latency: float | None) -> int:
        if self._fixed:
            if latency is not None:
                raise InputError("a fixed setting has the latency of its interleaver.span")
            return self._fixed.span
        if latency is None:
            latency = max(DEFAULT_LATENCY, self.link.least_latency)
        elif latency > max(MOST_LATENCY, self.link.least_latency):
            raise InputError(f"the latency must be at most {MOST_LATENCY} s, not {latency:g}")
        return self.link.spread_within(latency)

    def _timing(self) -> Timing:
        frame = self.link.frame_seconds
        round_trip = 2 * (self._longest_span * frame + self.link.least_latency)
        silence = max(_LEAST_SILENCE_SECONDS, round_trip)
        return Timing(frame, silence, max(_LEAST_PATIENCE_SECONDS, 8 * round_trip))

    @property
    def now(self) -> float:
        return self._frames * self.link.frame_seconds

    @property
    def _setting(self) -> Setting:
        return self._fixed or self._adaptation.setting

    def send(self, packet: bytes, flow: int = 0) -> None:
        with self._lock:
            self._station.queue.put(packet, flow, self.now)

    def waveform(self, chunk: int) -> Iterator[Samples]:
        """Without end, in pieces of at most so many samples. A word is filled when it is due."""
        link, frames = self.link, self._air_bits()
        together = max(1, int(chunk / link.samples_per_symbol / link.frame_symbols))
        batches = (np.concatenate(list(islice(frames, together))) for _ in count())
        return link.modulated(batches, link.samples_per_symbol, chunk)

    def _air_bits(self) -> Iterator[Bits]:
        # A new setting is a new transmission, so every word of the last one is sent whole.
        while True:
            setting = self._setting
            link = self.link.variants[setting.variant]
            for bits in link.air_bits_over(setting.span, self._words(setting)):
                for start in range(0, len(bits), link.frame_symbols):
                    self._frames += 1
                    yield bits[start : start + link.frame_symbols]

    def _words(self, setting: Setting) -> Iterator[Bits]:
        layout, station = self._layouts[setting.variant], self._station
        while True:
            with self._lock:
                now = self.now
                report = self._hearing.report(now)
                segment = station.next_segment(layout.payload, setting.span, report, now)
                if not station.is_lately(station.addressed_at, now):
                    self._adaptation.call()
            number, body = Kind.MODEM << NUMBER_BITS | segment.number, segment.body
            yield layout.seal(
                number, segment.addressee, segment.sender, np.frombuffer(body, np.uint8)[None]
            )
            if self._setting != setting:
                return

    def receive_chain(self, sample_rate: float) -> ReceiveChain:
        """Give what it decodes to `take`."""
        return self.link.chain_with(sample_rate, _CLOCK_WINDOW, Meter(self.link, self._measure))

    def _measure(self, frame: Measurement) -> None:
        with self._lock:
            self._hearing.measure(frame, self.now)

    def take(self, frames: FrameBatch) -> list[bytes]:
        """The packets that these frames make due."""
        variant, station, packets = frames.link.framing.variant, self._station, []
        segments = self._readers[variant].read(frames.words)
        with self._lock:
            now = self.now
            self._hearing.good_words += len(segments)
            self._hearing.bad_words += max(0, int(frames.shows_signal.sum()) - len(segments))
            for (_, number, addressee, sender), row in zip(
                headers(segments).tolist(), segments, strict=True
            ):
                if number >> NUMBER_BITS != Kind.MODEM:
                    self._one_way_at = now
                    continue
                body, earlier = row[HEADER.itemsize :].tobytes(), station.peer_report
                packets += station.take(
                    Segment(number % WORD_NUMBERS, addressee, sender, body), now
                )
                if station.peer_report is earlier:
                    continue
                self._heard_variant = variant
                if station.peer_report is None:
                    self._adaptation.forget()
                elif not self._fixed:
                    round_trip = math.ceil(station.sender.round_trip / self.link.frame_seconds)
                    self._adaptation.hear(station.peer_report, round_trip)
        return packets

    def status(self) -> dict[str, Any]:
        with self._lock:
            station, sender, now = self._station, self._station.sender, self.now
            is_addressed = station.is_lately(station.addressed_at, now)
            heard, frame = self._heard_variant if is_addressed else None, self.link.frame_seconds
            return {
                "state": self._state(now),
                "seconds": now,
                "round_trip": sender.round_trip if station.is_up(now) else math.nan,
                "peer_restarts": station.peer_restarts,
                "send": {
                    "snr_db": snr_db_of(station.peer_report if is_addressed else None),
                    "rate": RATES[self._setting.variant],
                    "span": self._setting.span * frame,
                    "packets": sender.packets,
                    "bytes": sender.bytes,
                    "codewords": sender.words,
                    "retries": sender.retries,
                    "queue_seconds": station.queue_seconds,
                    "dropped_packets": station.queue.dropped,
                    "abandoned_packets": sender.abandoned,
                },
                "receive": {
                    "snr_db": self._hearing.snr_db(now),
                    "rate": None if heard is None else RATES[heard],
                    "span": math.nan if heard is None else station.peer_span * frame,
                    "packets": station.received_packets,
                    "bytes": station.received_bytes,
                    "codewords": self._hearing.good_words + self._hearing.bad_words,
                    "retries": station.peer_retries,
                    "failed_codewords": self._hearing.bad_words,
                    "malformed_codewords": station.malformed_words,
                },
            }

    def _state(self, now: float) -> str:
        station = self._station
        latest = {
            "up": station.sender.acknowledged_at,
            "unheard": station.heard_at,
            "reflection": station.reflected_at,
            "one-way": self._one_way_at,
            "malformed": station.malformed_at,
            "weak": self._hearing.found_at,
        }
        return next((name for name, at in latest.items() if station.is_lately(at, now)), "dark")
