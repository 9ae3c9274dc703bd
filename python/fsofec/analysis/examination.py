"""All that `fsofec analyze` learns of one capture: blind, against what was sent, or both."""

import math
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..captures import Capture
from ..captures.recording import Recording, recordings
from ..captures.summary import chosen_rate
from ..errors import InputError
from ..link import Link
from ..progress import ProgressBar, Warn
from .analyze import Analysis, Signal, analyze, check_symbol_rate, choose_segments
from .clock.search import STATED_TOLERANCE
from .fading import Fading
from .prbs import check_order
from .reference.experiment import Experiment, Measured, Sent, run_experiment
from .reference.pattern import LONGEST_SEARCHED_PRBS, Pattern
from .survey import Survey, survey


@dataclass(frozen=True)
class Request:
    """What the user has said, apart from the capture itself."""

    channel: str | None = None
    sample_rate: float | None = None
    segment: int | None = None
    symbol_rate: float | None = None
    prbs_order: int | None = None
    pattern: Pattern | None = None
    link: Link | None = None
    bits_path: Path | None = None
    needs_one_segment: bool = False
    with_curves: bool = False

    @property
    def knows_symbols(self) -> bool:
        return self.pattern is not None or self.prbs_order is not None


@dataclass(frozen=True)
class Examination:
    """Without `has_rate`, the parts and the survey count one sample a second."""

    request: Request
    parts: list[Recording]
    survey: Survey
    has_rate: bool
    analysis: Analysis | None
    experiment: Experiment | None

    @property
    def measured(self) -> Measured | None:
        return self.experiment.measured if self.experiment else None

    @property
    def signal(self) -> Signal | None:
        """The blind receiver's, unless the sent symbols have shown that it got them wrong."""
        if self.analysis is None or (signal := self.analysis.signal) is None:
            return None
        fit = self.experiment.fit if self.experiment else None
        if not (self.measured and fit):
            return signal
        ratio = signal.symbol_rate * self.measured.period / self.survey.sample_rate
        agrees = fit.pattern.levels == 2 and abs(ratio - 1) < STATED_TOLERANCE
        return signal if agrees and signal.prbs and signal.prbs.bits else None

    @property
    def fading(self) -> Fading | None:
        source = self.signal or self.measured
        return source.fading if source else None

    @property
    def levels(self) -> int | None:
        if self.experiment and (fit := self.experiment.fit):
            if self.measured:
                return 2 if self.signal else fit.pattern.levels
            if fit.has_other_levels:
                return fit.levels_seen
        return self.analysis.level_count if self.analysis else None

    @property
    def succeeded(self) -> bool:
        if self.measured:
            return True
        if self.analysis is None or self.analysis.signal is None:
            return False
        count = self.analysis.signal.prbs
        # Without the equalizers, nothing has been decoded.
        is_counted = count is not None and count.bits > 0 and self.request.link is None
        return is_counted or not self.request.knows_symbols


def examine(capture: Capture, request: Request, bar: ProgressBar, warn: Warn) -> Examination:
    if request.prbs_order is not None:
        check_order(request.prbs_order)
    stated = request.symbol_rate
    has_rate = chosen_rate(capture, request.sample_rate) is not None
    can_do_without = request.knows_symbols and request.bits_path is None
    rate = 1.0 if can_do_without and not has_rate else request.sample_rate
    parts = recordings(capture, request.channel, rate, None, warn)
    parts = choose_segments(parts, request.segment, request.needs_one_segment)
    if stated is not None:
        check_symbol_rate(stated, parts[0].sample_rate if has_rate else stated)
    if not request.knows_symbols:
        blind = analyze(parts, bar, stated, None, request.bits_path)
        return Examination(request, parts, blind.survey, has_rate, blind, None)
    with bar("reading") as progress:
        seen = survey(parts, progress)
    period = seen.sample_rate / stated if stated and has_rate else None
    run = partial(
        run_experiment,
        parts,
        seen,
        bar=bar,
        stated_period=period,
        link=request.link,
        with_curves=request.with_curves,
    )
    experiment, analysis = run(Sent(request.pattern, request.prbs_order)), None
    is_pam = experiment.measured and experiment.fit and experiment.fit.pattern.levels > 2
    if is_pam and request.bits_path:
        raise InputError("--bits is for two levels, and this signal has more")
    if has_rate and (order := request.prbs_order) and not is_pam:
        analysis = analyze(parts, bar, stated, order, request.bits_path)
        if order > LONGEST_SEARCHED_PRBS and not experiment.fit and (clock := analysis.clock):
            hints = (seen.sample_rate / clock.symbol_rate,)
            experiment = run(Sent(None, order, clock.body.bits), hints=hints)
    found = Examination(request, parts, seen, has_rate, analysis, experiment)
    return _at_symbol_rate(found, stated) if stated and not has_rate else found


def _at_symbol_rate(found: Examination, symbol_rate: float) -> Examination:
    """The samples a symbol are known now, so the symbol rate gives the sample rate."""
    if not (found.experiment and (measured := found.measured)):
        return found
    rate = symbol_rate * measured.period
    if not rate < math.inf:
        raise InputError(f"--symbol-rate {symbol_rate:g} is too large")
    measured = replace(measured, fading=measured.fading.faster_by(rate))
    return replace(
        found,
        parts=[replace(part, sample_rate=rate) for part in found.parts],
        survey=replace(found.survey, sample_rate=rate),
        has_rate=True,
        experiment=replace(found.experiment, measured=measured),
    )
