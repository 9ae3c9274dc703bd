"""Time tags as recordings: the stretches of a file that have enough photons to hold a codeword."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import Reals, Samples
from ...captures import Capture
from ...captures.recording import Recording
from ...captures.time_tags import Gaps, TimeTags
from ...link import Link
from ...offline.sample_files import SampleFiles
from ...progress import Warn
from .link import HpeLink, hpe_link

_CHUNK = 1 << 16
# A frame with fewer photons for each of its symbols is dark.
_LEAST_PHOTONS = 0.05


@dataclass(frozen=True, eq=False)
class PhotonRecording(Recording):
    gaps: Gaps

    @classmethod
    def of(cls, capture: Capture, segment: int, seconds: Reals) -> "PhotonRecording":
        gaps = Gaps(seconds)
        return cls(capture, capture.channels[0], segment, gaps.rate, gaps)

    @property
    def samples(self) -> int:
        return self.gaps.samples

    def chunks(self) -> Iterator[Samples]:
        return self.gaps.read(_CHUNK)


def lit_stretches(link: HpeLink, seconds: Reals) -> list[Reals]:
    """Darkness costs the receiver as much time as light, and a file may be mostly dark."""
    least = int(_LEAST_PHOTONS * link.code.symbols)
    lit = seconds[:-least][seconds[least:] - seconds[:-least] < link.frame_seconds]
    if not len(lit):
        return []
    margin = (link.framing.span_frames + link.framing.held_frames) * link.frame_seconds
    breaks = np.flatnonzero(np.diff(lit) > 2 * margin)
    firsts = np.searchsorted(seconds, lit[np.append(0, breaks + 1)] - link.frame_seconds)
    ends = np.searchsorted(seconds, lit[np.append(breaks, -1)] + 2 * link.frame_seconds, "right")
    stretches = (seconds[first:end] for first, end in zip(firsts, ends, strict=True))
    return [own for own in stretches if own[-1] - own[0] > link.frame_seconds / 4]


class PhotonFiles(SampleFiles):
    def received(
        self,
        capture: Capture,
        link: Link,
        channel: str | None,
        sample_rate: float | None,
        warn: Warn,
    ) -> list[Recording]:
        if not isinstance(capture, TimeTags):
            return super().received(capture, link, channel, sample_rate, warn)
        # With no such stretch, one slot stands for the file, and the diagnosis says why.
        stretches = lit_stretches(hpe_link(link), capture.seconds)
        stretches = stretches or [np.array([0, 1 / link.slot_rate])]
        return [PhotonRecording.of(capture, index, own) for index, own in enumerate(stretches)]


FILES = PhotonFiles()
