"""Zheng et al., PTL 2020: inter-frame polar coding on 16QAM OFDM.

The paper measured a bench whose response it does not give; the front end here is the profile's.
Unless a curve says otherwise, its LLRs are the paper's, from one average SNR.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.figure import Figure
from scipy import optimize

from ..bindings import PolarDecoder
from ..channel.air import Air
from ..channel.fading import FadingOptions
from ..link import load_link
from ..report.curves import draw_ber, draw_bler, save, set_axes
from ..schemes.ofdm.carriers import with_mean
from ..schemes.ofdm.link import OfdmLink
from ..schemes.ofdm.sim import CarrierTrial
from ..schemes.ofdm.theory import uncoded_ber
from ..sim.axes import Setup
from ..sim.interval import binomial_interval
from ..sim.runner import Result
from .findings import FAILS, HOLDS, NO_CLAIM, UNRESOLVED, Finding, Lab, lower

CLASSICAL, INTER_FRAME, LDPC, UNCODED = "classical", "inter-frame", "LDPC, 2 iterations", "uncoded"
PER_CARRIER = "inter-frame, per-carrier LLRs"
_LINK = "indoor-ofdm"
_LENGTHS = {512: ["code.n=512", "code.k=394", "code.shared_bits=15"], 1024: []}
_CODES = {
    CLASSICAL: ["code.shared_bits=0"],
    INTER_FRAME: [],
    PER_CARRIER: ["receiver.csi=per-carrier"],
    LDPC: [
        "code.family=ldpc",
        "code.n=1024",
        "code.k=819",
        "code.decoder=layered",
        "code.iterations=2",
    ],
    UNCODED: ["code.family=none"],
}
_SNRS = {512: [12.0, 12.5, 13.0, 13.5], 1024: [12.0, 12.5, 13.0]}
_LDPC_SNRS = [12.0, 12.5, 13.0, 14.0, 15.0]
_SHARED_BITS = {512: [0, 5, 10, 15, 20, 30, 40], 1024: [0, 10, 20, 30, 40, 50, 60]}
# Low enough for every code to make errors.
_COMPARISON_DB = 12.5
_PAPER_UNCODED, _PAPER_BERS = 1.2e-2, {CLASSICAL: 3.1e-4, INTER_FRAME: 2.3e-5}
_PAPER_REDECODING = 0.024
_PAPER_SHARED_BITS = {512: 15, 1024: 30}
_CODEWORDS = 4_000_000
_ENOUGH, _MANY = 100, 10_000

# By length and code.
Curves = dict[tuple[int, str], list[Result]]


@dataclass(frozen=True)
class _Experiment:
    lab: Lab

    def measure(
        self,
        n: int,
        code: str,
        snrs: list[float],
        *more: str,
        errors: int = _ENOUGH,
        codewords: int = _CODEWORDS,
    ) -> list[Result]:
        setup = Setup(_LINK, [*_overrides(n, code), *more], FadingOptions(), seed=self.lab.seed)
        curve = replace(setup, codewords=self.lab.scaled(codewords), errors=errors).curves()[0]
        named = replace(curve, varied={"n": n, "code": code, "set": " ".join(more)})
        return self.lab.measure([named], snrs)

    def compare(self, n: int, code: str, *more: str, errors: int = 4 * _ENOUGH) -> Result:
        """With enough errors to tell close rates apart."""
        return self.measure(n, code, [_COMPARISON_DB], *more, errors=errors)[0]


def _overrides(n: int, code: str) -> list[str]:
    return ["receiver.csi=average", *_LENGTHS[n], *_CODES[code]]


def run(lab: Lab) -> list[Finding]:
    experiment = _Experiment(lab)
    curves: Curves = {
        (n, code): experiment.measure(n, code, snrs)
        for n, snrs in _SNRS.items()
        for code in (CLASSICAL, INTER_FRAME, PER_CARRIER)
    }
    curves[1024, LDPC] = experiment.measure(1024, LDPC, _LDPC_SNRS)
    sweeps = {
        n: [experiment.compare(n, INTER_FRAME, f"code.shared_bits={m}") for m in shared]
        for n, shared in _SHARED_BITS.items()
    }
    save(_figure(curves, sweeps), lab.folder, "indoor-ofdm")
    snr_db = _paper_snr_db()
    return [
        *_at_the_papers_point(experiment, snr_db),
        *(_redecoding(lab, n, at) for n in _LENGTHS for at in (snr_db, 13.0, _COMPARISON_DB)),
        *_comparisons(experiment, curves),
        *(_best_sharing(n, results) for n, results in sweeps.items()),
    ]


def _paper_snr_db() -> float:
    """Where the link's uncoded BER is the paper's."""
    link = load_link(_LINK)
    assert isinstance(link, OfdmLink)
    shape = link.carrier_gains(link.symbol_rate)

    def excess(snr_db: float) -> float:
        return float(uncoded_ber(link.keys.qam, with_mean(shape, snr_db)).mean() - _PAPER_UNCODED)

    return round(float(optimize.brentq(excess, 0, 40)), 2)


def _counts(result: Result) -> str:
    point = result.point
    return (
        f"BER {point.ber:.1e}: {point.bit_errors:,} bits in {point.block_errors:,} "
        f"of {point.codewords:,} words"
    )


def _at_the_papers_point(experiment: _Experiment, snr_db: float) -> Iterator[Finding]:
    uncoded = experiment.measure(1024, UNCODED, [snr_db], errors=4000)[0].point
    claim = f"The paper's operating point has an uncoded BER of {_PAPER_UNCODED:.1e}"
    yield Finding(claim, f"{uncoded.ber:.2e} at {snr_db:g} dB", NO_CLAIM)
    short = {
        code: experiment.measure(512, code, [snr_db], codewords=1_000_000)[0]
        for code in _PAPER_BERS
    }
    for code, result in short.items():
        claim = f"There, N = 512, {code}: BER {_PAPER_BERS[code]:.1e} (within a factor of 2)"
        # A failed word has half of its bits wrong at most.
        far_below = result.point.bler_interval[1] < _PAPER_BERS[code]
        close = 0.5 < result.point.ber / _PAPER_BERS[code] < 2
        known = far_below or result.point.block_errors >= _ENOUGH
        yield Finding(claim, _counts(result), (HOLDS if close else FAILS) if known else UNRESOLVED)
    claim = "There, N = 512: the inter-frame code has the lower BER"
    yield lower(claim, short[INTER_FRAME], short[CLASSICAL], bits=True)
    for code, errs in ((INTER_FRAME, False), (CLASSICAL, True)):
        result = experiment.measure(1024, code, [snr_db], codewords=100_000)[0]
        bits = result.point.codewords * result.curve.sweep.link.k
        seen = result.point.block_errors * 1e7 >= bits
        verdict = UNRESOLVED if bits < 1e7 else HOLDS if seen == errs else FAILS
        claim = f"There, N = 1024, {code}: {'some' if errs else 'no'} errors in 1e7 bits"
        yield Finding(claim, _counts(result), verdict)


def _redecoding(lab: Lab, n: int, snr_db: float) -> Finding:
    link = load_link(_LINK, _overrides(n, INTER_FRAME))
    trial = CarrierTrial(link, Air(), snr_db, 0)
    for stretch in range(lab.scaled(200)):
        trial.run((lab.seed + stretch) % 2**64, trial.codewords(link))
    assert isinstance(trial.decoder, PolarDecoder)
    counts = trial.decoder.counts()
    words = counts["m1"] + counts["m2"]
    low, high = binomial_interval(counts["m3"], words)
    return Finding(
        f"N = {n} at {snr_db:g} dB: at most {_PAPER_REDECODING:.1%} of words are decoded again",
        f"{counts['m3'] / words:.4%} ({counts['m3']:,} of {words:,}; "
        f"{counts['rescued']:,} then passed)",
        HOLDS if high < _PAPER_REDECODING else FAILS if low > _PAPER_REDECODING else UNRESOLVED,
    )


def _comparisons(experiment: _Experiment, curves: Curves) -> Iterator[Finding]:
    at = f"at {_COMPARISON_DB:g} dB"
    for n, snrs in _SNRS.items():
        claim = f"N = {n} at {snrs[-1]:g} dB: the inter-frame code has the lower BER"
        yield lower(claim, curves[n, INTER_FRAME][-1], curves[n, CLASSICAL][-1], bits=True)
    paper = experiment.compare(1024, INTER_FRAME)
    ldpc = experiment.compare(1024, LDPC, errors=_MANY)
    yield lower(f"N = 1024 {at}: its BER is below that of {LDPC}", paper, ldpc, bits=True)
    yield lower(f"N = 1024 {at}: its BLER is below that of {LDPC}", paper, ldpc)
    chained, alone = (
        experiment.compare(1024, code, "code.list_size=1", errors=_MANY)
        for code in (INTER_FRAME, CLASSICAL)
    )
    yield lower(f"N = 1024 {at}, list 1: the inter-frame code has the lower BLER", chained, alone)
    dense = "waveform.qam=256", "code.design_snr_db=25"
    chained, alone = (
        experiment.measure(1024, code, [23.5], *dense)[0] for code in (INTER_FRAME, CLASSICAL)
    )
    yield lower("256QAM at 23.5 dB: the inter-frame code has the lower BLER", chained, alone)
    own = experiment.compare(1024, PER_CARRIER)
    gain = lower(f"Beyond the paper: per-carrier LLRs lower the BLER {at}", own, paper)
    yield replace(gain, ours=gain.ours + _in_decibels(own, paper, curves[1024, INTER_FRAME]))
    rough = experiment.compare(1024, PER_CARRIER, "receiver.llr=max-log")
    yield replace(
        lower(f"Beyond the paper: max-log against exact LLRs {at}", rough, own), verdict=NO_CLAIM
    )


def _in_decibels(better: Result, worse: Result, curve: list[Result]) -> str:
    """What the step from one BLER to the other is worth on the slope of `curve`."""
    first, last = curve[0].point, curve[-1].point
    if not (better.point.bler and worse.point.bler and first.bler > last.bler > 0):
        return ""
    slope = math.log(first.bler / last.bler) / (last.snr_db - first.snr_db)
    return f"; worth {math.log(worse.point.bler / better.point.bler) / slope:.2f} dB"


def _best_sharing(n: int, results: list[Result]) -> Finding:
    shared = _SHARED_BITS[n]
    best = int(np.argmin([result.point.bler for result in results]))
    rates = ", ".join(f"{m}: {r.point.bler:.1e}" for m, r in zip(shared, results, strict=True))
    paper = shared.index(_PAPER_SHARED_BITS[n])
    finding = lower("", results[paper], results[best], times=1.25)
    return Finding(
        f"N = {n}: m = {shared[paper]} is best (within 25%), at {_COMPARISON_DB:g} dB",
        f"BLER by m, {rates}",
        finding.verdict,
    )


def _figure(curves: Curves, sweeps: dict[int, list[Result]]) -> Figure:
    figure = Figure(figsize=(12, 4), dpi=100, layout="constrained")
    *panels, sharing = figure.subplots(1, 3)
    least = min(result.point.ber or 1 for results in curves.values() for result in results)
    for axes, n in zip(panels, _LENGTHS, strict=True):
        for index, code in enumerate((CLASSICAL, INTER_FRAME, PER_CARRIER, LDPC)):
            if points := [result.point for result in curves.get((n, code), [])]:
                draw_ber(axes, [point.snr_db for point in points], points, code, f"C{index}")
        set_axes(axes, least / 3, "mean Es/N0 (dB)", "bit error rate")
        axes.set_title(f"N = {n}")
        axes.legend(frameon=False, fontsize="small", loc="upper right")
    for index, (n, results) in enumerate(sweeps.items()):
        points = [result.point for result in results]
        draw_bler(sharing, _SHARED_BITS[n], points, f"N = {n}", f"C{index + 4}")
    least = min(r.point.bler or 1 for results in sweeps.values() for r in results)
    set_axes(sharing, least / 3, "shared bits m", "block error rate")
    sharing.set(title=f"At {_COMPARISON_DB:g} dB", ylim=(least / 3, 0.1))
    sharing.legend(frameon=False, fontsize="small")
    figure.suptitle("16QAM OFDM, rate 0.8, list 2")
    return figure
