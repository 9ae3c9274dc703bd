"""Whether a reference is what was sent, or only resembles it."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Reals
from ..level_count import count_levels
from ..store import VARIANCE_BLOCK
from .compare import Comparison
from .pattern import LEVEL_COUNTS, LevelNumbers, Pattern
from .runs import Run
from .search import Found
from .template import CELL

_ECHO_LIKENESS = 0.4
_MERGED_GAP = 0.08
_LEAST_FOLLOWED = 0.5
_MOST_FOREIGN = 0.25
# A stretch with this share of the signal's usual variance holds some signal.
_LIVELY = 0.6
# Errors beyond what noise explains are too many to be put down to anything but the reference.
_MOST_UNEXPLAINED_BER, _NOISE_ALLOWANCE = 0.02, 10


@dataclass(frozen=True)
class Fit:
    """How far the capture follows the pattern, in symbols.

    `lively` ones have any signal, and `foreign` ones lie in runs but follow something else.
    """

    pattern: Pattern
    lively: int
    in_runs: int
    foreign: int
    # From the output of the linear equalizer.
    levels_seen: int | None = None
    unexplained_ber: float = 0.0
    # In symbols, of one that lies beyond the equalizers' reach.
    echo_delay: int | None = None

    @property
    def followed(self) -> int:
        return self.in_runs - self.foreign

    @property
    def is_partial(self) -> bool:
        expected = min(self.pattern.length, self.lively)
        return (
            self.followed < _LEAST_FOLLOWED * expected
            or self.foreign > _MOST_FOREIGN * self.in_runs
        )

    @property
    def has_other_levels(self) -> bool:
        return self.levels_seen not in (None, self.pattern.levels)

    @property
    def has_other_symbols(self) -> bool:
        return self.unexplained_ber > _MOST_UNEXPLAINED_BER

    @property
    def holds(self) -> bool:
        return not (self.is_partial or self.has_other_levels or self.has_other_symbols)


def fit_of(found: Found, runs: list[Run]) -> Fit:
    template, longest = found.lock.template, max(runs, key=lambda run: run.symbols)
    blocks = (longest.times(longest.centres[longest.cells.follows]) // VARIANCE_BLOCK).astype(int)
    variances = longest.segment.variances
    usual = np.median(variances[blocks.clip(0, len(variances) - 1)]) if len(blocks) else 0
    lively = sum(np.count_nonzero(own.variances > _LIVELY * usual) for own in found.store.segments)
    return Fit(
        pattern=template.pattern,
        lively=round(lively * VARIANCE_BLOCK / template.period),
        in_runs=sum(run.symbols for run in runs),
        foreign=CELL * sum(int(np.count_nonzero(run.cells.is_foreign)) for run in runs),
    )


def with_output(fit: Fit, comparison: Comparison) -> Fit:
    """Clean levels that are not the sent ones show a wrong reference, not a bad link."""
    output, sent = comparison.outcomes["ffe"].output.astype(np.float64), comparison.sent
    present = np.unique(sent)
    medians = np.array([np.median(output[sent == level]) for level in present])
    if delay := _echo_delay(output - medians[np.searchsorted(present, sent)], sent):
        return replace(fit, echo_delay=delay)
    gaps = np.diff(comparison.outcomes["ffe"].score.levels[0])
    if 2 * (merged := int(np.count_nonzero(gaps < _MERGED_GAP * gaps.max()))) > len(gaps):
        return replace(fit, levels_seen=fit.pattern.levels - merged)
    distances = np.abs(output[:, None] - medians)
    half_gap = max(float(np.diff(np.sort(medians)).min(initial=np.inf)) / 2, 1e-12)
    doubtful = float(np.mean(distances.min(axis=1) > half_gap / 2))
    wrong = float(np.mean(present[distances.argmin(axis=1)] != sent))
    unexplained = (wrong - _NOISE_ALLOWANCE * doubtful) / fit.pattern.bits
    seen = fit.pattern.levels
    if seen < LEVEL_COUNTS[-1]:
        seen = max(count_levels(output).levels or 0, seen)
    return replace(fit, levels_seen=seen, unexplained_ber=max(unexplained, 0))


def _echo_delay(errors: Reals, sent: LevelNumbers) -> int | None:
    """An echo splits the levels too, but what it adds is like the symbols of another time."""
    centred, size = sent - sent.mean(), 2 * len(sent)
    sums = np.fft.irfft(np.fft.rfft(errors, size) * np.fft.rfft(centred, size).conj())
    lag = int(np.abs(sums).argmax())
    likeness = abs(sums[lag]) / (np.linalg.norm(errors) * np.linalg.norm(centred) + 1e-30)
    return (lag + len(sent)) % size - len(sent) if likeness > _ECHO_LIKENESS else None
