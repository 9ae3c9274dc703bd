"""Finding which built-in link a capture holds, by trying their receivers on excerpts of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from .. import registry
from ..captures import Capture
from ..captures.recording import Recording
from ..codes import Verdict
from ..errors import InputError
from ..link import Link, load_link
from ..receive.frame_log import FrameLog
from ..receive.reception import Reception
from .excerpts import PLACES, Excerpts, in_rows
from .sample_files import Chunks

PartsFor = Callable[[Link], list[Recording]]

_FRAMES = 16
_SYMBOLS = 1 << 19
_MOST_SAMPLES = 3 << 24
# A short code now and then passes on another link's bits.
_LEAST_CHECKED_BITS = 1000
# Random bits lie at least 11% from every word of a long code of rate 1/2.
_MOST_CORRECTED = 0.09

# Where each link has been tried in vain, so that the diagnosis after a search does not repeat it.
_MISSES: WeakKeyDictionary[Capture, dict[object, list[int]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Recognised:
    name: str
    overrides: tuple[str, ...]

    @property
    def options(self) -> str:
        return " --set ".join([f"--link {self.name}", *self.overrides])


@dataclass(frozen=True)
class _Attempt:
    choice: Recognised
    variants: tuple[str, ...]
    link: Link
    excerpts: Excerpts
    sample_rate: float

    def heard_variant(self, rank: int) -> int | None:
        """An excerpt is skipped if an earlier one held the first half of it."""
        link, rate = self.link, self.sample_rate
        longest = max(own.frame_symbols for own in link.variants)
        symbols = max(1.25 * longest, min(_FRAMES * longest, _SYMBOLS))
        count = int(
            min(symbols * rate / link.symbol_rate, _MOST_SAMPLES / link.signal.receive_streams)
        )
        index, start = place = self.excerpts.place(rank)
        part = self.excerpts.parts[index]
        key = self.choice, rate, part.channel, part.segment
        misses = _MISSES.setdefault(part.capture, {}).setdefault(key, [])
        end = min(start + count // 2, part.samples)
        if any(first <= start and end <= first + count for first in misses):
            return None
        with suppress(InputError):  # The rate may not suit this receiver.
            if is_heard(reception := self._received(self.excerpts.chunks(place, count))):
                return reception.main_link.framing.variant
        misses.append(start)
        return None

    def _received(self, chunks: Chunks) -> Reception:
        link, rate = self.link, self.sample_rate
        # The work of a filter around a subcarrier grows with the square of the rate.
        if not link.signal.needs_dc and (factor := int(rate / link.received_rate / 2)) > 1:
            chunks, rate = (rows.mean(axis=1) for rows in in_rows(chunks, factor)), rate / factor
        reception = Reception(link, raw=True, keep_details=True)
        reception.add(chunks, rate)
        return reception


def is_heard(reception: Reception) -> bool:
    """The signal is surely this link's, even if it is too weak for a payload."""
    if reception.link.framing.has_checked_header:
        return any(len(log.position) for log in reception.all_logs)
    return sum(_sound_words(log) * log.link.n for log in reception.all_logs) >= _LEAST_CHECKED_BITS


def _sound_words(log: FrameLog) -> int:
    unchecked = log.counted & (log.verdicts == Verdict.UNCHECKED)
    if log.corrected_bits.size:
        unchecked &= log.found[:, None] & (log.corrected_bits < _MOST_CORRECTED * log.link.n)
    return int(np.count_nonzero(unchecked | (log.verdicts == Verdict.PASSED)))


def recognise(
    parts_for: PartsFor, overrides: Sequence[str] = (), tried: Link | None = None
) -> Recognised | None:
    """`parts_for` gives the captures as a link would take them, or raises InputError.

    `overrides` go on top of each link that has such keys.
    """
    attempts: list[_Attempt] = []
    for rank in range(PLACES):
        # The links are built as they are needed, since most captures show theirs at once.
        for attempt in attempts if rank else _attempts(parts_for, overrides, tried):
            attempts += [attempt] * (rank == 0)
            if (variant := attempt.heard_variant(rank)) is not None:
                name = attempt.variants[variant] if attempt.variants else attempt.choice.name
                return Recognised(name, attempt.choice.overrides)
    return None


def _attempts(
    parts_for: PartsFor, overrides: Sequence[str], tried: Link | None
) -> Iterator[_Attempt]:
    shared: dict[object, Excerpts] = {}
    for candidate in registry.candidates():
        with suppress(InputError):
            choice = Recognised(candidate.link, (*candidate.overrides, *overrides))
            link = load_link(choice.name, choice.overrides)
            if tried is None or link.profile != tried.profile:
                parts = parts_for(link)
                excerpts = shared.setdefault(link.signal.sent_layout, Excerpts(parts))
                yield _Attempt(choice, candidate.variants, link, excerpts, parts[0].sample_rate)
