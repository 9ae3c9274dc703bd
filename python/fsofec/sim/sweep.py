"""Error rates against SNR. The results depend on the seed, and not on the number of workers."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from queue import SimpleQueue
from typing import ClassVar

import numpy as np

from ..arrays import Integers
from ..bindings import Random
from ..errors import InputError
from ..link import Link
from .air import Air
from .interval import binomial_interval, bursty_interval
from .trials import LEVELS, Trial

MAX_POINTS = 1000


@dataclass(frozen=True)
class Point:
    snr_db: float
    codewords: int
    block_errors: int
    bler: float
    bler_interval: tuple[float, float]
    bit_errors: int
    ber: float

    HEADING: ClassVar = "SNR dB   codewords    errors      BLER       95% interval        BER"

    def __str__(self) -> str:
        low, high = self.bler_interval
        return (
            f"{self.snr_db:6g} {self.codewords:11,} {self.block_errors:9,} {self.bler:9.2e}  "
            f"{low:.1e} .. {high:.1e}  {self.ber:8.2e}"
        )


@dataclass(frozen=True)
class Sweep:
    link: Link
    air: Air
    level: str = "symbol"
    codewords: int = 100_000
    errors: int = 100  # 0 runs all the codewords.
    workers: int | None = None
    clock_offset_ppm: float = 0.0

    def point(self, snr_db: float, on_progress: Callable[[float], None] = lambda _: None) -> Point:
        sizes: list[int] = []
        errors: list[int] = []
        codewords = block_errors = bit_errors = 0
        for word_errors in self._batches(snr_db):
            sizes.append(len(word_errors))
            errors.append(int(np.count_nonzero(word_errors)))
            codewords += sizes[-1]
            block_errors += errors[-1]
            bit_errors += int(word_errors.sum())
            done = max(codewords / self.codewords, block_errors / (self.errors or math.inf))
            on_progress(min(done, 1.0))
            if done >= 1:
                break
        if self.air.has_memory:
            frame_seconds = self.link.frame.period / self.link.symbol_rate
            burst = self.link.depth * max(1.0, self.air.coherence_time / frame_seconds)
            interval = bursty_interval(np.array(errors), np.array(sizes), burst)
        else:
            interval = binomial_interval(block_errors, codewords)
        ber = bit_errors / (codewords * self.link.k)
        return Point(
            snr_db, codewords, block_errors, block_errors / codewords, interval, bit_errors, ber
        )

    def _batches(self, snr_db: float) -> Iterator[Integers]:
        """The trials' results in order, with a few running ahead."""
        level = LEVELS[self.level]
        size = level.codewords(self.link)
        workers = min(self.workers or len(os.sched_getaffinity(0)), -(-self.codewords // size))
        idle: SimpleQueue[Trial] = SimpleQueue()
        for _ in range(workers):
            idle.put(level(self.link, self.air, snr_db, self.clock_offset_ppm))

        def run(seed: int, codewords: int) -> Integers:
            trial = idle.get()
            try:
                return trial.run(seed, codewords)
            finally:
                idle.put(trial)

        # Every SNR sees the same fades, which makes curves smooth and comparisons sharp.
        seeds = Random(self.air.seed)
        running: deque[Future[Integers]] = deque()
        pool = ThreadPoolExecutor(workers)
        try:
            for first in range(0, self.codewords, size):
                running.append(pool.submit(run, seeds.next(), min(size, self.codewords - first)))
                if len(running) > 2 * workers:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def snr_range(text: str) -> list[float]:
    """The values of "A" or "A:B:STEP", with B included."""
    try:
        numbers = [float(part) for part in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3) or not all(abs(number) <= 300 for number in numbers):
        raise InputError(f"--snr-db takes A or A:B:STEP in dB, not '{text}'")
    if len(numbers) == 1:
        return numbers
    first, last, step = numbers
    if step == 0 or not 0 <= (last - first) / step < MAX_POINTS:
        raise InputError(
            f"--snr-db {text}: the step must lead from A to B in under {MAX_POINTS} points"
        )
    return [round(first + i * step, 9) for i in range(int((last - first) / step + 1e-9) + 1)]
