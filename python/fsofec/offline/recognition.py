"""Finding which built-in link a capture holds, by trying their receivers on excerpts of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..captures import Capture
from ..codes import Verdict
from ..errors import InputError
from ..link import Link, load_link
from ..link.frame_log import FrameLog
from ..link.profile import BUILT_IN
from ..link.reception import Reception
from .excerpts import PLACES, Chunks, Excerpts, in_rows
from .stretch import Stretch

PartsFor = Callable[[Link], list[Stretch]]

# A link with no CRC comes after those that share its preamble, and have one.
_FIRST = ("resilient", "terrestrial-polar", "terrestrial-ldpc")
# The receiver of oicets-1 reads the mode from the air.
_MODES = {"oicets-1": ("oicets-1", "oicets-2", "oicets-3")}
_DOWNLINK = ("oicets-1", ("waveform.repeater=true",))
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
class _Candidate:
    choice: Recognised
    link: Link
    excerpts: Excerpts
    sample_rate: float

    def heard_mode(self, rank: int) -> int | None:
        """An excerpt is skipped if an earlier one held the first half of it."""
        link, rate = self.link, self.sample_rate
        longest = max(mode.frame_symbols for mode in link.modes)
        symbols = max(1.25 * longest, min(_FRAMES * longest, _SYMBOLS))
        count = int(min(symbols * rate / link.symbol_rate, _MOST_SAMPLES / link.receive_streams))
        index, start = place = self.excerpts.place(rank)
        part = self.excerpts.parts[index]
        key = self.choice, rate, part.channel, part.segment
        misses = _MISSES.setdefault(part.capture, {}).setdefault(key, [])
        end = min(start + count // 2, part.samples)
        if any(first <= start and end <= first + count for first in misses):
            return None
        with suppress(InputError):  # The rate may not suit this receiver.
            if is_heard(reception := self._received(self.excerpts.chunks(place, count))):
                return reception.main_link.mode
        misses.append(start)
        return None

    def _received(self, chunks: Chunks) -> Reception:
        link, rate = self.link, self.sample_rate
        # An envelope detector's work grows with the square of the rate.
        if link.subcarrier and (factor := int(rate / link.received_rate / 2)) > 1:
            chunks, rate = (rows.mean(axis=1) for rows in in_rows(chunks, factor)), rate / factor
        reception = Reception(link, raw=True, keep_details=True, without_fec=False)
        reception.add(chunks, rate)
        return reception


def is_heard(reception: Reception) -> bool:
    """The signal is surely this link's, even if it is too weak for a payload."""
    # The resilient link gives no frame without a header that has passed its check.
    if reception.link.spread > 1:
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
    candidates: list[_Candidate] = []
    for rank in range(PLACES):
        # The links are built as they are needed, since most captures show theirs at once.
        for candidate in candidates if rank else _candidates(parts_for, overrides, tried):
            candidates += [candidate] * (rank == 0)
            if (mode := candidate.heard_mode(rank)) is not None:
                name = candidate.choice.name
                name = _MODES[name][mode] if name in _MODES else name
                return Recognised(name, candidate.choice.overrides)
    return None


def _candidates(
    parts_for: PartsFor, overrides: Sequence[str], tried: Link | None
) -> Iterator[_Candidate]:
    other_modes = {name for names in _MODES.values() for name in names[1:]}
    names = [name for name in dict.fromkeys([*_FIRST, *BUILT_IN]) if name not in other_modes]
    shared: dict[int, Excerpts] = {}
    for name, own in [*((name, ()) for name in names), _DOWNLINK]:
        with suppress(InputError):
            link = load_link(name, [*own, *overrides])
            if tried is None or link.profile != tried.profile:
                parts = parts_for(link)
                excerpts = shared.setdefault(link.transmit_streams, Excerpts(parts))
                choice = Recognised(name, (*own, *overrides))
                yield _Candidate(choice, link, excerpts, parts[0].sample_rate)
