"""Why a reception is incomplete, in plain words."""

from dataclasses import dataclass
from itertools import groupby

from ..codes import Verdict
from ..link.assembler import PartialFile
from ..link.frame_log import FrameLog
from ..link.reception import Reception
from ..link.segments import SegmentLayout
from ..offline.stretch import Stretch
from .analyze import Stages
from .frame_findings import failure_findings
from .link_findings import mismatch_findings
from .signal_findings import sample_findings
from .survey import Survey, survey
from .symbol_rate import Clock, find_clock
from .units import counted, quantity

# Clocks differ by up to 1000 ppm.
_WHOLE_LOOP = 0.999


@dataclass(frozen=True)
class Diagnosis:
    """`survey` and `clock` are of the first capture that has a clock, or else of the first."""

    findings: list[str]
    survey: Survey
    clock: Clock | None


def diagnose(reception: Reception, parts: list[Stretch], stage: Stages) -> Diagnosis:
    """Reads the captures again. `reception.logs` has an entry for each of `parts`."""
    pairs = zip(parts, reception.logs, strict=True)
    captures = [list(group) for _, group in groupby(pairs, lambda pair: pair[0].capture)]
    findings: list[str] = []
    shown: list[tuple[Survey, Clock | None]] = []
    for capture in captures:
        own_parts, logs = [part for part, _ in capture], [log for _, log in capture]
        with stage("diagnosing") as progress:
            seen = survey(own_parts, progress)
            clock = find_clock(seen)
        if not shown or (clock and not shown[0][1]):
            shown = [(seen, clock)]
        own = sample_findings(seen)
        if not reception.complete and not seen.is_flat:
            mismatch = [] if _decoded(logs) else mismatch_findings(logs, seen, clock)
            own += mismatch or failure_findings(logs)
        name = f"{own_parts[0].capture.path}: " if captures[1:] else ""
        findings += [name + finding for finding in own]
    if not reception.complete:
        findings += _payload_findings(reception)
    return Diagnosis(findings, *shown[0])


def _decoded(logs: list[FrameLog]) -> int:
    return sum(int((log.counted & ~log.failed).sum()) for log in logs)


def _payload_findings(reception: Reception) -> list[str]:
    decoded = _decoded(reception.logs)
    if reception.raw or not decoded:
        return []
    file, files = reception.assembler.best(), reception.assembler.files
    if file is None:
        return [_no_file(reception, decoded)]
    findings = []
    if len(files) > 1:
        sizes = ", ".join(f"{length:,}" for length, _ in list(files)[:8])
        findings.append(
            f"Segments of {len(files)} different files ({sizes} bytes), which are never mixed. The "
            "fullest was written. Give rx captures of one transmission only."
        )
    if not file.missing():
        findings.append(
            f"The file check fails although all {len(file.data):,} bytes arrived: a segment is "
            "damaged, or belongs to another file with the same length and checksum. Capture again."
        )
    elif finding := _too_little_seen(reception, file):
        findings.append(finding)
    return findings


def _no_file(reception: Reception, decoded: int) -> str:
    if reception.datagrams.heard:
        lost = reception.datagrams.lost
        return "A live stream, not a file: " + (
            f"{lost:,} of its datagrams were lost." if lost else "the capture ends before it does."
        )
    if any((log.verdicts == Verdict.UNCHECKED).any() for log in reception.logs):
        return (
            f"No file segment in {counted(decoded, 'codeword')}, which this link cannot check. "
            "They have errors, come from another link, or were sent with --raw."
        )
    return (
        f"No file segment, although {counted(decoded, 'codeword')} passed. If the payload was "
        "sent with --raw, give rx --raw too."
    )


def _too_little_seen(reception: Reception, file: PartialFile) -> str | None:
    link, layout = reception.link, SegmentLayout(reception.link.k)
    words = layout.count(len(file.data)) * layout.words
    loop = link.symbols_in(-(-words // link.depth)) / link.symbol_rate
    advice = (
        f"The file takes {counted(words, 'codeword')} and {quantity(loop, 's')}. Capture at least "
        f"{quantity(loop + link.symbols_in(1) / link.symbol_rate, 's')} of it, or give rx more "
        "captures."
    )
    if reception.codewords < words:
        seconds = sum(log.samples / log.sample_rate for log in reception.logs)
        heard = (
            f"{quantity(seconds, 's')} were captured, with "
            f"{counted(reception.codewords, 'codeword')}"
        )
        if seconds < _WHOLE_LOOP * loop:
            return f"Shorter than the file's loop: {heard}. {advice}"
        return (
            f"Less signal than the file's loop: {heard}; the rest is dark, faded or cut off. "
            + advice
        )
    if not reception.failed_codewords and len(reception.assembler.files) == 1:
        return (
            "Part of the file was never captured: no codeword failed, but some came twice and "
            f"others not at all. {advice}"
        )
    return None
