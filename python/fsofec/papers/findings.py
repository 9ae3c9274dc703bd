"""A paper's claim beside our value, and the means to measure one."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from ..arrays import Flags
from ..errors import InputError
from ..report.sweep_tables import document
from ..sim.axes import Curve
from ..sim.interval import jackknife
from ..sim.runner import Result, Runner
from ..sim.tally import BATCHES, BIT_ERRORS, BLOCK_ERRORS, CODEWORDS

HOLDS, FAILS, UNRESOLVED, NO_CLAIM = "holds", "does not hold", "unresolved", "no claim"
# The papers' receivers have no canceller or equalizer.
PLAIN_RECEIVER = "receiver.equalizer=off"
_FEWEST_BATCHES = 5


@dataclass(frozen=True)
class Finding:
    claim: str
    ours: str
    verdict: str


@dataclass(frozen=True)
class Outcome:
    paper: str
    findings: list[Finding]
    results: list[Result]

    def as_dict(self) -> dict[str, object]:
        findings = [asdict(finding) for finding in self.findings]
        return {"paper": self.paper, "findings": findings, **document(self.results)}

    def table(self) -> str:
        """In Markdown."""
        rows = [("Claim", "Ours", "Verdict"), ("---",) * 3]
        rows += [(finding.claim, finding.ours, finding.verdict) for finding in self.findings]
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)


@dataclass(frozen=True)
class Lab:
    runner: Runner
    folder: Path
    effort: float
    seed: int
    results: list[Result] = field(default_factory=list)

    def __post_init__(self) -> None:
        if math.isnan(self.effort):
            raise InputError("--effort must be a number")

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.effort))

    def measure(self, curves: list[Curve], snrs: list[float]) -> list[Result]:
        results = list(self.runner.run(curves, snrs))
        self.results.extend(results)
        return results


def log_rate(result: Result, kept: Flags, bits: bool) -> float:
    """The log of the BLER or BER in some of the batches; -inf with no error."""
    counts = result.tally.batches[: len(kept)][kept].sum(axis=0)
    errors = counts[BIT_ERRORS if bits else BLOCK_ERRORS]
    trials = counts[CODEWORDS] * (result.curve.sweep.link.k if bits else 1)
    return math.log(errors / trials) if errors else -math.inf


def batches_of(results: Sequence[Result]) -> int:
    return min(BATCHES, max(result.tally.stretches for result in results))


def log_ratio(first: Result, second: Result, bits: bool = False) -> tuple[float, float]:
    """log(first's rate / second's) and half its 95% interval, paired batch by batch."""
    value, half = jackknife(
        lambda kept: log_rate(first, kept, bits) - log_rate(second, kept, bits),
        batches_of([first, second]),
    )
    seen = min(np.count_nonzero(r.tally.column(BLOCK_ERRORS)) for r in (first, second))
    return value, half if seen >= _FEWEST_BATCHES else math.inf


def verdict_within(value: float, half: float, low: float, high: float) -> str:
    """Whether the interval value +- half lies inside (low, high), outside, or across an end."""
    if low < value - half and value + half < high:
        return HOLDS
    return FAILS if value + half < low or high < value - half else UNRESOLVED


def lower(
    claim: str, first: Result, second: Result, bits: bool = False, times: float = 1.0
) -> Finding:
    """The claim that `first` has an error rate below so many `times` that of `second`."""
    value, half = log_ratio(first, second, bits)
    rates = [result.point.ber if bits else result.point.bler for result in (first, second)]
    ours = f"{rates[0]:.1e} against {rates[1]:.1e}"
    if math.isfinite(half):
        ours += f"; ratio {math.exp(value - half):.2f} to {math.exp(min(value + half, 50)):.2f}"
    return Finding(claim, ours, verdict_within(value, half, -math.inf, math.log(times)))
