"""What a report says about the captures that it is of."""

from ..captures.recording import Recording
from ..captures.time_tags import TimeTags
from ..units import counted, quantity

_CAPTURES_SHOWN = 10


def source_rows(parts: list[Recording], has_rate: bool = True) -> list[tuple[str, str]]:
    captures = list({id(part.capture): part for part in parts}.values())
    rows = []
    for first in captures[:_CAPTURES_SHOWN]:
        own = [part for part in parts if part.capture is first.capture]
        samples = sum(part.samples for part in own)
        length = counted(samples, "sample")
        if isinstance(tags := first.capture, TimeTags):
            length = f"{counted(len(tags.seconds), 'photon')} in {quantity(tags.seconds[-1], 's')}"
        elif has_rate:
            rate = first.sample_rate
            length += f" at {quantity(rate, 'S/s', 6)}, {quantity(samples / rate, 's')}"
        rows += [
            ("file", f"{first.capture.path.name} ({first.capture.format})"),
            ("channel", first.channel),
            ("length", length + f", in {len(own):,} segments" * (len(own) > 1)),
            *(("warning", warning) for warning in first.capture.warnings),
        ]
    if hidden := len(captures[_CAPTURES_SHOWN:]):
        rows.append(("and", counted(hidden, "more capture")))
    return rows
