"""Li et al., 2022: SIC against MMSE on a mode-multiplexed link, over 120 strong screens.

The paper states neither its noise floor nor its beam's size. The floor is fitted to one of its
figures, the mean BER of MMSE on 10x12. The waist is the profile's.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

from ..arrays import Flags, Reals
from ..bindings import Random
from ..channel.fading import FadingOptions
from ..report.curves import save, set_axes
from ..report.sweep_tables import write_csv
from ..schemes.mdm.coupling import Matrix, coupling_matrix, lanterns_of, screen_seed
from ..schemes.mdm.link import MdmLink, mdm_link
from ..schemes.mdm.quality import FEC_LIMIT, qpsk_ber
from ..schemes.mdm.study import mmse_ber, screen_bers, structure_ratios
from ..sim.axes import Setup
from ..sim.interval import jackknife
from ..sim.trials import channel_seed
from .findings import FAILS, HOLDS, NO_CLAIM, Finding, Lab, verdict_within

STRONG, WEAK = 0.8e-3, 3e-3
_SCREENS = 120
_STRUCTURE_SCREENS = 2000
_UNITARY_FRAMES = 20
_DETECTORS = {"MMSE": "mmse", "SIC": "sic", "soft SIC": "soft-sic"}
_SHAPES = [(sent, received) for sent in range(2, 11, 2) for received in range(sent, 13, 2)]

_PAPER_SI = {STRONG: 0.079, WEAK: 0.0050}
# Mean BER and outage, by transmit channels and detector.
_PAPER = {
    (10, "MMSE"): (8.02e-3, 0.483),
    (10, "SIC"): (4.76e-4, 0.025),
    (6, "MMSE"): (1.56e-4, 0.0167),
    (6, "SIC"): (2.86e-6, 0.0),
}

# The BER of each screen, by shape and detector.
Grid = dict[tuple[int, int], dict[str, Reals]]


def run(lab: Lab) -> list[Finding]:
    link = _link(STRONG)
    draws = Random(lab.seed)
    seeds = [draws.next() for _ in range(max(2, lab.scaled(_SCREENS)))]
    matrices = [coupling_matrix(link, seed) for seed in seeds]
    snr_db, grid = _measure(lab, matrices, _SHAPES)
    save(_figure(grid, link), lab.folder, "mdm")
    write_csv(lab.folder / "grid.csv", list(_grid_rows(grid)))
    # The paper does not say whether its floor is the receiver's or comes with the light.
    levelled = [matrix * math.sqrt(matrix.shape[1]) / np.linalg.norm(matrix) for matrix in matrices]
    return [
        _structure(lab, link),
        *(_scintillation(r0, seeds) for r0 in _PAPER_SI),
        *_against_paper("Fixed floor", link, snr_db, grid),
        *_against_paper("Relative floor", link, *_measure(lab, levelled, [(10, 12), (6, 12)])),
        *_trends(grid),
        *_rates(link),
        *_unitary(lab),
    ]


def _measure(lab: Lab, matrices: list[Matrix], shapes: list[tuple[int, int]]) -> tuple[float, Grid]:
    """The fitted SNR, and the error rates at it."""
    target = _PAPER[10, "MMSE"][0]
    snr_db = brentq(lambda snr: mmse_ber(matrices, snr) - target, 0, 100)
    grid: Grid = {}
    for sent, received in shapes:
        lab.runner.say(f"{sent}x{received} over {len(matrices)} screens")
        link = _link(STRONG, f"waveform.channels={sent}", f"receiver.channels={received}")
        rates = screen_bers(
            link, matrices, snr_db, list(_DETECTORS.values()), channel_seed(lab.seed)
        )
        grid[sent, received] = dict(zip(_DETECTORS, rates, strict=True))
    return snr_db, grid


def _link(r0: float, *overrides: str) -> MdmLink:
    return mdm_link("mdm-10x12", [f"channel.r0={r0}", *overrides])


def _structure(lab: Lab, link: MdmLink) -> Finding:
    lab.runner.say("the screens' structure function")
    draws = Random(lab.seed)
    seeds = [draws.next() for _ in range(max(2, lab.scaled(_STRUCTURE_SCREENS)))]
    _, ratios = structure_ratios(lanterns_of(link.optics).screens, seeds, link.optics.aperture)
    means = ratios.mean(axis=0)
    worst = ratios[:, np.abs(means - 1).argmax()]
    value, half = jackknife(lambda kept: float(worst[kept].mean()), len(worst))
    return Finding(
        "The screens' structure function is within 10% of theory across the aperture",
        f"{means.min():.3f} to {means.max():.3f} of it, +-{half:.3f}, in {len(seeds)} screens",
        verdict_within(value, half, 0.9, 1.1),
    )


def _scintillation(r0: float, seeds: list[int]) -> Finding:
    """Of the power that five modes bring into six."""
    lanterns = lanterns_of(_link(r0).optics)
    couplings = np.array([lanterns.coupling(screen_seed(seed))[:6, :5] for seed in seeds])
    powers = (np.abs(couplings) ** 2).sum(axis=(1, 2))
    value, half = jackknife(lambda kept: powers[kept].var() / powers[kept].mean() ** 2, len(seeds))
    paper = _PAPER_SI[r0]
    return Finding(
        f"The received power has an SI of {paper:g} at r0 = {r0 * 1e3:g} mm, to a factor of 2",
        f"{value:.2g} +- {half:.1g}",
        verdict_within(value, half, paper / 2, paper * 2),
    )


def _log_mean(rates: Reals, kept: Flags) -> float:
    return math.log(rates[kept].mean()) if rates[kept].any() else -math.inf


def _against_paper(noise: str, link: MdmLink, snr_db: float, grid: Grid) -> Iterator[Finding]:
    yield Finding(
        f"{noise}, fitted so that ideal MMSE on 10x12 has the paper's BER",
        f"SNR {snr_db:.1f} dB, OSNR {snr_db + link.osnr_over_snr_db:.1f} dB",
        NO_CLAIM,
    )
    for (sent, detector), (ber, outage) in _PAPER.items():
        rates = grid[sent, 12][detector]
        value, half = jackknife(partial(_log_mean, rates), len(rates))
        verdict = verdict_within(value, half, math.log(ber / 2), math.log(ber * 2))
        interval = f" ({math.exp(value - half):.1e} to {math.exp(min(value + half, 0)):.1e})"
        yield Finding(
            f"{noise}, {sent}x12 {detector}: BER {ber:.2e} (to a factor of 2), outage {outage:.1%}",
            f"BER {rates.mean():.2e}{interval * math.isfinite(half)}, "
            f"outage {np.mean(rates > FEC_LIMIT):.1%}",
            "fitted" if (sent, detector) == (10, "MMSE") else verdict,
        )
    for sent in (10, 6):
        rates = grid[sent, 12]["soft SIC"]
        ours = f"BER {rates.mean():.2e}, outage {np.mean(rates > FEC_LIMIT):.1%}"
        yield Finding(f"{noise}, {sent}x12 with soft cancellation", ours, NO_CLAIM)


def _trends(grid: Grid) -> Iterator[Finding]:
    """Each compares neighbours in the grid, leaving out pairs with no error at all."""
    means = {(*shape, name): own[name].mean() for shape, own in grid.items() for name in own}
    keys = [key for key in means if key[2] != "soft SIC"]
    # A mode's two polarizations are orthogonal, so one mode leaves nothing to cancel.
    linear = {(t, r, d): (t, r, "MMSE") for t, r, d in keys if d == "SIC" and t > 2}
    for claim, worse in (
        ("SIC has a lower BER than MMSE", linear),
        ("Two more receive channels lower the BER", {(t, r, d): (t, r - 2, d) for t, r, d in keys}),
        ("Two fewer transmit channels lower it", {(t, r, d): (t + 2, r, d) for t, r, d in keys}),
    ):
        pairs = [(means[key], means[other]) for key, other in worse.items() if other in means]
        results = [low < high for low, high in pairs if low or high]
        ours = f"in {sum(results)} of {len(results)} pairs"
        yield Finding(claim, ours, NO_CLAIM if not results else HOLDS if all(results) else FAILS)


def _rates(link: MdmLink) -> Iterator[Finding]:
    """These are arithmetic on the profile, which has the paper's figures, so they test nothing."""
    rate = f"{link.line_rate / 1e9:.2f}, from the profile's symbol rate"
    yield Finding("The line rate is 689.23 Gbit/s", rate, NO_CLAIM)
    keys, gross = link.profile.frame.model_dump(), link.line_rate / link.bandwidth
    overheads = keys["training"] / keys["length"] + 1 / (keys["pilot_spacing"] + 1)
    added = gross * (1 - overheads) * (1 - 0.0625)
    exact = gross * link.frame.data_symbols / link.frame.length / 1.0625
    yield Finding(
        "The net spectral efficiency is 13.9 bit/s/Hz",
        f"{added:.2f} with training and pilots added up and 6.25% taken off; {exact:.2f} by count",
        NO_CLAIM,
    )


def _unitary(lab: Lab) -> Iterator[Finding]:
    """Beyond the paper: what our own receiver loses."""

    def ideal_snr_db(ber: float) -> float:
        return float(brentq(lambda snr: qpsk_ber(10 ** (snr / 10)) - ber, -60, 30))

    snr_db = round(ideal_snr_db(FEC_LIMIT) + 0.3, 1)
    words = lab.scaled(_UNITARY_FRAMES) * mdm_link("mdm-10x12").frame_words
    setup = Setup("mdm-10x12", [], FadingOptions(), 0, lab.seed, "waveform", 50.0, words, 0)
    for result in lab.measure(setup.curves(["receiver.detector=mmse,sic"]), [snr_db]):
        loss = snr_db - ideal_snr_db(result.point.ber)
        yield Finding(
            f"The whole receiver on a unitary channel, {result.curve.label}",
            f"BER {result.point.ber:.2e} at {snr_db:g} dB, {loss:.2f} dB from the closed form",
            NO_CLAIM,
        )


def _grid_rows(grid: Grid) -> Iterator[dict[str, object]]:
    for (sent, received), own in grid.items():
        for detector, rates in own.items():
            shape = {"transmit": sent, "receive": received, "detector": detector}
            yield {**shape, "ber": rates.mean(), "outage": np.mean(rates > FEC_LIMIT)}


def _figure(grid: Grid, link: MdmLink) -> Figure:
    figure = Figure(figsize=(12, 4.2), dpi=100, layout="constrained")
    *panels, means = figure.subplots(1, 3)
    floor = 0.3 / link.frame.payload_bits
    for axes, sent in zip(panels, (10, 6), strict=True):
        for name, rates in grid[sent, 12].items():
            axes.plot(np.maximum(np.sort(rates), floor), ".", label=name)
        axes.axhline(FEC_LIMIT, color="black", linewidth=0.8, label="FEC limit")
        axes.set_title(f"{sent}x12 (no error: at the bottom)")
        set_axes(axes, floor / 1.5, "screens, sorted", "bit error rate")
    panels[1].legend(frameon=False)
    for index, sent in enumerate(dict.fromkeys(shape[0] for shape in grid)):
        received = [shape[1] for shape in grid if shape[0] == sent]
        for name, line in (("MMSE", "o:"), ("SIC", "o-")):
            mean = [grid[sent, count][name].mean() or np.nan for count in received]
            label = f"{sent} sent" * (name == "SIC")
            means.plot(received, mean, line, color=f"C{index + 3}", markersize=4, label=label)
    means.set_title("Mean: SIC solid, MMSE dotted")
    least = min(rates.mean() or 1 for own in grid.values() for rates in own.values())
    set_axes(means, min(least / 3, 1e-3), "receive channels", "bit error rate")
    means.legend(frameon=False, loc="upper right", ncol=2)
    return figure
