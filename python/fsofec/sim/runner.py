"""Running many points on the same workers and store, and saying how far they are."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from datetime import timedelta
from pathlib import Path

from ..channel.counter import from_db
from ..errors import InputError
from ..files import make_folder
from .axes import Curve
from .cluster import Cluster
from .store import Store
from .sweep import Point
from .tally import BLOCK_ERRORS, CODEWORDS, Tally
from .workers import Threads, Workers

COUNTS_FILE = "counts.json"


@dataclass(frozen=True)
class Result:
    curve: Curve
    point: Point
    tally: Tally

    def as_dict(self) -> dict[str, object]:
        return {**self.photon_figures, **asdict(self.point), "varied": self.curve.varied}

    @property
    def photon_figures(self) -> dict[str, float]:
        """Empty unless the detector counts photons. The point's `snr_db` is then theirs."""
        if not self.curve.sweep.air.counter:
            return {}
        least = 10 ** (self.curve.capacity_db / 10)
        return {"photons": from_db(self.point.snr_db), "capacity_photons": least}


@dataclass
class Runner:
    workers: Workers
    store: Store
    on_status: Callable[[str], None] = lambda _: None
    status_seconds: float = 1.0

    def __post_init__(self) -> None:
        self._last_status = time.monotonic()

    def say(self, text: str) -> None:
        """A status line, unless one came a moment ago."""
        if time.monotonic() - self._last_status >= self.status_seconds:
            self._last_status = time.monotonic()
            self.on_status(text)

    def run(self, curves: list[Curve], snrs: list[float]) -> Iterator[Result]:
        left = len(curves) * len(snrs)
        for curve in curves:
            for snr_db in snrs:
                left -= 1
                yield self.measure(curve, snr_db, left)

    def measure(self, curve: Curve, snr_db: float, points_after: int = 0) -> Result:
        first: list[tuple[float, int]] = []

        def report(tally: Tally, done: float) -> None:
            now = time.monotonic()
            if not first:
                first.append((now, tally.total(CODEWORDS)))
            elif now - self._last_status >= self.status_seconds:
                codewords = tally.total(CODEWORDS)
                pace = (now - first[0][0]) / (codewords - first[0][1])
                here = codewords * (1 / done - 1) * pace
                text = f"{_clock(here)} left"
                if points_after:
                    most = here + points_after * curve.sweep.codewords * pace
                    text += f", up to {_clock(most)} with {points_after} more points"
                counts = curve.sweep.air.counter
                level = f"{from_db(snr_db):g} photons" if counts else f"{snr_db:g} dB"
                self.say(
                    f"{level}: {tally.total(BLOCK_ERRORS):,} errors in {codewords:,}; "
                    f"{text}  {curve.label}".rstrip()
                )

        tally = curve.sweep.count(snr_db, self.workers, self.store, report)
        return Result(curve, curve.sweep.summary(snr_db, tally), tally)


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e12))))


@contextmanager
def open_workers(count: int | None, scheduler: str | None = None) -> Iterator[Workers]:
    workers: Workers
    if scheduler is None:
        workers = Threads(count)
    elif count is not None:
        raise InputError("--workers counts local threads; a cluster uses all that it has")
    else:
        workers = Cluster(scheduler)
    with closing(workers):
        yield workers


@contextmanager
def open_runner(
    folder: Path | None,
    workers: int | None,
    scheduler: str | None,
    on_status: Callable[[str], None],
    interactive: bool,
) -> Iterator[Runner]:
    """With a folder, counts are saved there and earlier ones are taken up."""
    with open_workers(workers, scheduler) as opened:
        if folder is not None:
            make_folder(folder)
        store = Store(folder and folder / COUNTS_FILE)
        try:
            yield Runner(opened, store, on_status, 0.25 if interactive else 10.0)
        finally:
            store.save()
