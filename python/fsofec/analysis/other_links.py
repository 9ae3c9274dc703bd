"""Trying the built-in links on a capture that the given one cannot decode."""

from ..link import Link, load_link
from ..link.reception import Reception
from ..offline.stretch import Head, Stretch
from .symbol_rate import Clock

_CANDIDATES = ("resilient", "terrestrial-polar", "terrestrial-ldpc", "oicets-1")
_DOWNLINK = "waveform.repeater=true"
_SECONDS = 0.35
_MOST_SAMPLES = 1 << 25
# A short code now and then passes on another link's bits.
_LEAST_CHECKED_BITS = 1000
_SAME_RATE = 1e-3


def other_link(given: Link, part: Stretch, clock: Clock | None) -> str:
    """A sentence to add to a finding, or nothing."""
    tries: list[tuple[str, list[str]]] = [(name, []) for name in _CANDIDATES if clock]
    if given.scheme == "oicets":
        # A downlink may be too weak to show its clock to anyone who does not expect it.
        tries.append(("oicets-1", [_DOWNLINK]))
    for name, overrides in tries:
        link = load_link(name, overrides)
        if overrides:
            fits = part.sample_rate >= link.received_rate * (1 - _SAME_RATE)
        else:
            fits = clock is not None and abs(clock.symbol_rate / link.slot_rate - 1) < _SAME_RATE
        if fits and link.profile != given.profile and _is_heard(link, part):
            return f" It is the signal of --link {' --set '.join([name, *overrides])}."
    return ""


def _is_heard(link: Link, part: Stretch) -> bool:
    head = Head.of(part, int(min(_SECONDS * part.sample_rate, _MOST_SAMPLES)) + 1)
    reception = Reception(link, raw=True, without_fec=False)
    reception.add(head.chunks(), part.sample_rate)
    # The resilient link gives no frame without a header that has passed its check.
    if link.spread > 1:
        return len(reception.logs[0].position) > 0
    passed = sum(int((~log.failed).sum()) * log.link.n for log in reception.all_logs)
    return passed >= _LEAST_CHECKED_BITS
