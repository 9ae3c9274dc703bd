"""What is timed, and how."""

import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ..errors import InputError

# A shorter run would be mostly the clock's own unsteadiness.
_LEAST_SECONDS = 0.1


@dataclass(frozen=True)
class Work:
    """`run` does `amount` of work, in the case's unit times a second.

    `error_rate` is asked for afterwards, so that counting errors is not timed.
    """

    amount: float
    run: Callable[[], object]
    error_rate: Callable[[], float | None] = lambda: None
    codewords: int | None = None


@dataclass(frozen=True)
class Case:
    group: str
    name: str
    unit: str
    prepare: Callable[[], Work]


@dataclass(frozen=True)
class Result:
    """These are keys of JSON, in which a frame is a codeword, as decoders' authors say."""

    group: str
    name: str
    speed: float
    unit: str
    frame_error_rate: float | None
    frames: int | None

    def __str__(self) -> str:
        errors = ""
        if self.frame_error_rate is not None:
            errors = f"FER {self.frame_error_rate:.1e} in {self.frames:,}"
        return f"{self.group:<10}{self.name:<48}{self.speed:>9.4g} {self.unit:<12}{errors}".rstrip()


def chosen(cases: Iterable[Case], patterns: list[str]) -> list[Case]:
    """Those whose group and name hold all the words of some pattern."""
    wanted = [pattern.lower().split() for pattern in patterns or [""]]
    found = [
        case
        for case in cases
        if any(
            all(word in f"{case.group} {case.name}".lower() for word in words) for words in wanted
        )
    ]
    if not found:
        raise InputError(f"no benchmark matches {' or '.join(map(repr, patterns))}; see --list")
    return found


def measure(cases: Iterable[Case], runs: int) -> Iterator[Result]:
    """The median of the runs, by the CPU time of the whole process."""
    for case in cases:
        work = case.prepare()
        speed = statistics.median(_speed(work) for _ in range(runs))
        yield Result(case.group, case.name, speed, case.unit, work.error_rate(), work.codewords)


def _speed(work: Work) -> float:
    start, calls = time.process_time(), 0
    while not calls or time.process_time() - start < _LEAST_SECONDS:
        work.run()
        calls += 1
    return calls * work.amount / (time.process_time() - start)
