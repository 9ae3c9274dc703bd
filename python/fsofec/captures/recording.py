"""The continuous runs of samples in a user's captures."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..arrays import Samples, Unread
from ..errors import InputError
from ..progress import Warn
from . import Capture
from .summary import chosen_rate

_PIECE = 1 << 20


@dataclass(frozen=True)
class Recording:
    """One continuous run of samples: a channel of a capture, in one of its segments."""

    capture: Capture
    channel: str
    segment: int
    sample_rate: float

    @property
    def samples(self) -> int:
        return self.capture.segment_samples(self.segment, self.channel)

    @property
    def name(self) -> str:
        part = f", segment {self.segment}" if self.capture.segments > 1 else ""
        return f"{self.capture.path}{part}"

    def chunks(self) -> Iterator[Samples]:
        return self.capture.chunks(self.channel, self.segment)

    def chunks_to_receive(self) -> Iterator[Samples | Unread]:
        """The same for a receiver, which can read them itself if they are as stored."""
        is_as_stored = type(self) is Recording
        if is_as_stored and (whole := self.capture._unread(self.channel, self.segment)):
            return (whole[at : at + _PIECE] for at in range(0, len(whole), _PIECE))
        return self.chunks()


@dataclass(frozen=True)
class Cut(Recording):
    """Samples `first` to `end` of one."""

    first: int
    end: int

    @classmethod
    def of(cls, part: Recording, first: int, end: int) -> "Cut":
        start = part.first if isinstance(part, Cut) else 0
        first, end = start + max(first, 0), start + min(end, part.samples)
        return cls(part.capture, part.channel, part.segment, part.sample_rate, first, end)

    @property
    def samples(self) -> int:
        return self.end - self.first

    def chunks(self) -> Iterator[Samples]:
        done = 0
        for chunk in super().chunks():
            if len(own := chunk[max(self.first - done, 0) : self.end - done]):
                yield own
            if (done := done + len(chunk)) >= self.end:
                return


def recordings(
    capture: Capture,
    channel: str | None,
    sample_rate: float | None,
    link_rate: float | None,
    warn: Warn,
) -> list[Recording]:
    if capture.is_complex:
        raise InputError(f"{capture.path} holds complex samples, and an intensity is real")
    name = capture.channel_name(channel)
    rate = rate_for(capture, sample_rate, link_rate, warn)
    return [Recording(capture, name, segment, rate) for segment in range(capture.segments)]


def rate_for(
    capture: Capture, sample_rate: float | None, link_rate: float | None, warn: Warn
) -> float:
    """The user's, else the capture's, else the link's if there is a link."""
    rate = chosen_rate(capture, sample_rate)
    if rate is None:
        if link_rate is None:
            raise InputError(f"{capture.path} states no sample rate; give --sample-rate")
        rate = link_rate
        warn(
            f"{capture.path} states no sample rate, "
            f"so it is taken at the link's {rate / 1e6:g} MS/s"
        )
    return rate
