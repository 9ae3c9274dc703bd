"""Taking one record from an oscilloscope. A dialect fills in the commands."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np

from ..captures import Capture
from ..captures.source import Contents, rate_of, scratch_file
from ..captures.traces import Scale, Stored
from ..errors import InputError
from ..progress import Progress
from .connection import NoAnswerError, excerpt
from .instrument import Instrument, parse_number

MAX_SAMPLES = 10**9
_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Record:
    """Samples are `interval` seconds apart, and volts = (code - zero) * gain + offset."""

    samples: int
    interval: float
    gain: float
    offset: float
    zero: float


class Scope(Instrument, ABC):
    code_type: ClassVar[str]
    # Makes answers bare values. It goes first, since even the error queue is an answer.
    headers_off: ClassVar[tuple[str, ...]] = ()
    shown_query: ClassVar[str] = ":CHANnel{}:DISPlay?"
    mode_query: ClassVar[str]
    data_query: ClassVar[str] = ":WAVeform:DATA?"

    @abstractmethod
    def arm(self) -> None:
        """Start a single acquisition."""

    @abstractmethod
    def has_stopped(self) -> bool: ...

    @abstractmethod
    def describe(self) -> Record:
        """Choose the channel's whole record for transfer, as `code_type`."""

    def codes(self, record: Record) -> Iterator[bytes]:
        return self.block(record.samples)

    def block(self, samples: int) -> Iterator[bytes]:
        length = samples * np.dtype(self.code_type).itemsize
        try:
            yield from self.connection.ask_block(self.data_query, length)
        except NoAnswerError as silence:
            raise self.explained(silence, self.data_query) from silence

    def preamble(self) -> list[float]:
        """Format, type, points, count, then increment, origin and reference of x and of y."""
        query = ":WAVeform:PREamble?"
        answer = self.ask(query)
        if len(fields := answer.split(",")) < 10:
            raise InputError(f"its answer to {query} has too few fields: {excerpt(answer)}")
        return [parse_number(field, query) for field in fields[:10]]

    def prepare(self) -> None:
        """Refuse settings under which the scope would send something other than the signal."""
        self.connection.write("*CLS")
        self.command(*self.headers_off)
        if not self.is_on(self.shown_query.format(self.channel)):
            raise InputError(f"channel {self.channel} is off; switch it on, or give --channel")
        if self.ask(self.mode_query).upper().startswith(("PEAK", "PDET", "ENV")):
            raise InputError(
                "it is in peak-detect or envelope mode, which keeps extremes and not samples; "
                "choose normal or high-resolution acquisition"
            )

    def capture(self, name: str, progress: Progress) -> Capture:
        self.arm()
        if not poll(self.has_stopped, self.connection.timeout):
            raise InputError(
                f"it did not trigger in {self.connection.timeout:g} s; check the trigger's "
                "source and level (--timeout waits longer)"
            )
        record = self.describe()
        if not 1 <= record.samples <= MAX_SAMPLES:
            raise InputError(
                f"its record has {record.samples:,} samples; 1 to {MAX_SAMPLES:,} can be read"
            )
        if (rate := rate_of(record.interval)) is None or record.gain == 0:
            raise InputError(
                f"its scales are impossible: {record.interval:g} s a sample, "
                f"{record.gain:g} V a step"
            )
        dtype = np.dtype(self.code_type)
        try:
            file = scratch_file()
            for piece in self.codes(record):
                file.write(piece)
                progress(file.tell() / (record.samples * dtype.itemsize))
            file.flush()
        except OSError as error:
            raise InputError(f"cannot keep its record in TMPDIR: {error.strerror}") from error
        self.check(self.data_query)
        scale = Scale(record.gain, record.offset, record.zero)
        trace = Stored(file, 0, record.samples, dtype, scale)
        return Capture(Path(name), Contents("VISA", [f"CH{self.channel}"], [[trace]], rate))


def poll(condition: Callable[[], bool], seconds: float) -> bool:
    """Whether `condition` came true in time."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(_POLL_SECONDS)
    return True
