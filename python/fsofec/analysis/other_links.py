"""Trying the built-in links on a capture that the given one cannot decode."""

from dataclasses import replace

from ..errors import InputError
from ..link import Link
from ..offline.recognition import recognise
from ..offline.stretch import Stretch


def other_link(given: Link, part: Stretch) -> str:
    """A sentence to add to a finding, or nothing."""
    rate_is_assumed = part.capture.sample_rate is None and part.sample_rate == given.received_rate

    def parts_for(link: Link) -> list[Stretch]:
        if link.sample_type is not given.sample_type:
            raise InputError(f"{link.name} takes other samples")
        return [replace(part, sample_rate=link.received_rate) if rate_is_assumed else part]

    found = recognise(parts_for, tried=given)
    return f" It is the signal of {found.options}." if found else ""
