"""Why a reception is incomplete, in plain words."""

from dataclasses import dataclass
from itertools import groupby

from ..link.reception import Reception
from ..offline.stretch import Stretch
from .analyze import Stages
from .frame_findings import failure_findings
from .link_findings import mismatch_findings
from .other_links import other_link
from .payload_findings import decoded_codewords, payload_findings
from .signal_findings import sample_findings
from .survey import Survey, survey
from .symbol_rate import Clock, find_clock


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
            mismatch = [] if decoded_codewords(logs) else mismatch_findings(logs, seen, clock)
            if mismatch:
                mismatch[-1] += other_link(reception.link, own_parts[0])
            own += mismatch or failure_findings(logs)
        name = f"{own_parts[0].capture.path}: " if captures[1:] else ""
        findings += [name + finding for finding in own]
    if not reception.complete:
        findings += payload_findings(reception)
    return Diagnosis(findings, *shown[0])
