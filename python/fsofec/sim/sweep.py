"""One point of an error-rate curve. It depends on the seed, and not on the workers."""

import math
from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..bindings import Random
from ..channel.air import Air
from ..link import Link
from .case import Case
from .interval import ENOUGH_BATCHES, binomial_interval, bursty_interval
from .store import Store
from .tally import BIT_ERRORS, BLOCK_ERRORS, CODEWORDS, Counts, Tally
from .workers import Job, Threads, Workers

_MOST_STRETCHES_A_JOB = 16


@dataclass(frozen=True)
class Point:
    snr_db: float
    codewords: int
    block_errors: int
    bler: float
    bler_interval: tuple[float, float]
    bit_errors: int
    ber: float


@dataclass(frozen=True)
class Sweep:
    link: Link
    air: Air
    level: str = "symbol"
    codewords: int = 100_000
    errors: int = 100  # 0 runs all the codewords.
    workers: int | None = None  # For `point`.
    clock_offset_ppm: float = 0.0

    @cached_property
    def case(self) -> Case:
        return Case(self.link, self.air, self.level, self.clock_offset_ppm)

    @cached_property
    def _stretch(self) -> int:
        return self.case.trial_class.codewords(self.link)

    @cached_property
    def _bursty(self) -> bool:
        # At waveform level a missed frame takes all its codewords.
        return self.air.has_memory or self.level == "waveform"

    def point(self, snr_db: float) -> Point:
        with closing(Threads(self.workers)) as workers:
            return self.summary(snr_db, self.count(snr_db, workers, Store()))

    def count(
        self,
        snr_db: float,
        workers: Workers,
        store: Store,
        on_progress: Callable[[Tally, float], None] = lambda _tally, _done: None,
    ) -> Tally:
        """Go on from the stored counts until there are enough."""
        key = f"{self.case.fingerprint} {snr_db + 0.0!r}"
        tally = store.get(key)
        done = self._fraction_done(tally)
        with closing(self._stretches(snr_db, tally.stretches, workers)) as stretches:
            while done < 1 and (counts := next(stretches, None)):
                tally.add(counts)
                # A longer run would not repeat a short last stretch.
                if counts[CODEWORDS] == self._stretch:
                    store.put(key, tally)
                done = self._fraction_done(tally)
                on_progress(tally, min(done, 1.0))
        return tally

    def summary(self, snr_db: float, tally: Tally) -> Point:
        codewords, errors, bit_errors = map(tally.total, (CODEWORDS, BLOCK_ERRORS, BIT_ERRORS))
        if self._bursty:
            fade = self.air.fade_seconds if self.air.has_memory else 0.0
            frames = max(self.link.framing.span_frames, fade / self.link.frame_seconds)
            batches = tally.column(BLOCK_ERRORS), tally.column(CODEWORDS)
            interval = bursty_interval(*batches, self.link.frame_words * frames, self._stretch)
        else:
            interval = binomial_interval(errors, codewords)
        ber = bit_errors / (codewords * self.link.k)
        return Point(snr_db, codewords, errors, errors / codewords, interval, bit_errors, ber)

    def _fraction_done(self, tally: Tally) -> float:
        enough = tally.total(BLOCK_ERRORS) / (self.errors or math.inf)
        if self.air.has_memory and self.errors:
            # One deep fade can bring all the errors asked for, and says little about their rate.
            fades = int(np.count_nonzero(tally.column(BLOCK_ERRORS)))
            enough = min(enough, fades / min(ENOUGH_BATCHES, self.errors / 10))
        return max(tally.total(CODEWORDS) / self.codewords, enough)

    def _stretches(
        self, snr_db: float, start: int, workers: Workers
    ) -> Generator[Counts, None, None]:
        """The stretches' counts in order, with a few jobs running ahead."""
        # Every SNR sees the same fades, which makes curves smooth and comparisons sharp.
        seeds = Random(self.air.seed).ahead(start)
        size = self._stretch
        index, end = start, -(-self.codewords // size)
        running: deque[Job] = deque()
        try:
            while index < end or running:
                ahead = 3 * workers.count
                while index < end and len(running) < ahead:
                    # Jobs grow with the run, so little is wasted when it stops, or at its end.
                    room = min((index - start) // (8 * ahead), (end - index) // ahead)
                    count = min(max(room, 1), _MOST_STRETCHES_A_JOB)
                    job = [
                        (seeds.next(), min(size, self.codewords - each * size))
                        for each in range(index, index + count)
                    ]
                    running.append(workers.submit(self.case, snr_db, job))
                    index += count
                yield from workers.result(running[0])
                running.popleft()
        finally:
            workers.cancel(list(running))
