"""Trying the built-in links on a capture that the given one cannot decode."""

from dataclasses import replace

from ..captures.recording import Recording
from ..errors import InputError
from ..link import Link
from ..offline.recognition import recognise


def other_link(given: Link, part: Recording) -> str:
    """A sentence to add to a finding, or nothing."""
    rate_is_assumed = part.capture.sample_rate is None and part.sample_rate == given.received_rate

    def parts_for(link: Link) -> list[Recording]:
        if link.signal.received_layout != given.signal.received_layout:
            raise InputError(f"{link.name} takes other samples")
        return [replace(part, sample_rate=link.received_rate) if rate_is_assumed else part]

    found = recognise(parts_for, tried=given)
    return f" It is the signal of {found.options}." if found else ""
