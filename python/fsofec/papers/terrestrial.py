"""Fujita et al., ICSO 2020: polar against LDPC codes on a 7.8 km link, at SI 0.2.

The paper gives no coherence time; 1 ms is ours.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from matplotlib.figure import Figure

from ..channel.fading import FadingOptions
from ..report.curves import draw_ber, draw_bler, save, set_axes
from ..sim.axes import Setup
from ..sim.runner import Result
from .findings import NO_CLAIM, PLAIN_RECEIVER, Finding, Lab, log_ratio, lower, verdict_within

POLAR, PLAIN, LDPC = "polar with CRC", "polar without CRC", "LDPC"
_CODES = {
    POLAR: ("terrestrial-polar", []),
    PLAIN: ("terrestrial-polar", ["code.crc=none", "code.k=1024"]),
    LDPC: ("terrestrial-ldpc", []),
}
_CSI_LINES = {"none": ":", "pilot": "-", "tracking": "--"}
_DEPTHS = (1, 10)
_SNRS = [8.0, 10.0, 12.0, 14.0, 16.0]
_CODEWORDS = 12_800
_LINK_CODEWORDS = 200_000

# By code, CSI, depth and SNR.
Grid = dict[tuple[str, str, int, float], Result]


def run(lab: Lab) -> list[Finding]:
    fading = FadingOptions(si=0.2)
    setup = Setup("terrestrial-polar", [PLAIN_RECEIVER], fading, 1e-3, lab.seed, errors=0)
    grid: Grid = {}
    for code, (link, overrides) in _CODES.items():
        keys = [*setup.overrides, *overrides]
        own = replace(setup, link=link, overrides=keys, codewords=lab.scaled(_CODEWORDS))
        vary = [f"receiver.csi={','.join(_CSI_LINES)}", "interleaver.depth=1,10"]
        curves = [replace(c, varied={"code": code, **c.varied}) for c in own.curves(vary)]
        for result in lab.measure(curves, _SNRS):
            loaded = result.curve.sweep.link
            grid[code, loaded.csi, loaded.frame_words, result.point.snr_db] = result
    save(_figure(grid), lab.folder, "terrestrial")
    link_setup = replace(setup, codewords=lab.scaled(_LINK_CODEWORDS))
    return [*_claims(grid), *_whole_link(lab, link_setup)]


def _claims(grid: Grid) -> Iterator[Finding]:
    """At 12 dB, with pilot CSI and depth 1, unless they say otherwise."""

    def at(code: str, csi: str = "pilot", depth: int = 1, snr_db: float = 12.0) -> Result:
        return grid[code, csi, depth, snr_db]

    for code in (POLAR, LDPC):
        yield lower(f"Pilot CSI lowers the BLER of {code}", at(code), at(code, "none"))
    for code in (POLAR, PLAIN):
        for csi, depth in (("none", 1), ("pilot", 1), ("pilot", 10)):
            claim = f"The BLER of {code} is below LDPC's: CSI {csi}, depth {depth}"
            yield lower(claim, at(code, csi, depth), at(LDPC, csi, depth))
    for code in (POLAR, PLAIN):
        yield lower(f"LDPC's BER is below that of {code}", at(LDPC), at(code), bits=True)
    yield lower(
        f"At high SNR (16 dB) the BER of {POLAR} is below LDPC's",
        at(POLAR, snr_db=16.0),
        at(LDPC, snr_db=16.0),
        bits=True,
    )
    for depth in _DEPTHS:
        claim = f"The CRC lowers the polar code's BLER: depth {depth}"
        yield lower(claim, at(POLAR, depth=depth), at(PLAIN, depth=depth))
    for code in (POLAR, LDPC):
        yield lower(f"Depth 10 lowers the BLER of {code}", at(code, depth=10), at(code))
    (polar, polar_half), (ldpc, ldpc_half) = (
        log_ratio(at(code, "none"), at(code)) for code in (POLAR, LDPC)
    )
    yield Finding(
        "CSI helps LDPC more than the polar code",
        f"BLER falls {math.exp(ldpc):.2f} times against {math.exp(polar):.2f}",
        verdict_within(ldpc - polar, math.hypot(polar_half, ldpc_half), 0, math.inf),
    )
    # A floor is a BLER that does not halve in 2 dB.
    high, higher = ({c: at(c, "none", snr_db=snr) for c in _CODES} for snr in (14.0, 16.0))
    claim = "Without CSI, LDPC has an error floor: 14 dB against 16"
    yield lower(claim, high[LDPC], higher[LDPC], times=2)
    claim = "Without CSI, the polar code has none: 16 dB against 14"
    yield lower(claim, higher[POLAR], high[POLAR], times=0.5)


def _whole_link(lab: Lab, setup: Setup) -> Iterator[Finding]:
    """Beyond the paper: the whole receiver, beside one that knows the fading."""
    known = [*setup.overrides, "receiver.csi=genie"]
    waveform = replace(setup, level="waveform")
    for name, own, snrs in (
        ("known fading", replace(setup, overrides=known), [11.5, 12.0]),
        (
            "known fading, no shuffle",
            replace(setup, overrides=[*known, "interleaver.shuffle=false"]),
            [12.0],
        ),
        ("tracking, symbol level", setup, [12.0]),
        ("tracking, waveform level", waveform, [12.0]),
        ("tracking, waveform level, 50 ppm", replace(waveform, clock_offset_ppm=50.0), [12.0]),
    ):
        curve = replace(own.curves()[0], varied={"code": POLAR, "receiver": name})
        for point in (result.point for result in lab.measure([curve], snrs)):
            low, high = point.bler_interval
            yield Finding(
                f"terrestrial-polar at {point.snr_db:g} dB: {name}",
                f"BLER {point.bler:.2e} ({low:.1e} to {high:.1e})",
                NO_CLAIM,
            )


def _figure(grid: Grid) -> Figure:
    figure = Figure(figsize=(9, 7), dpi=100, layout="constrained")
    panels = figure.subplots(2, len(_DEPTHS), sharex=True, sharey="row")
    least_bler = min(r.point.bler or r.point.bler_interval[1] for r in grid.values())
    least_ber = min(r.point.ber or 1 for r in grid.values())
    for (blocks, bits), depth in zip(panels.T, _DEPTHS, strict=True):
        for index, code in enumerate(_CODES):
            for csi, line in _CSI_LINES.items():
                points = [grid[code, csi, depth, snr_db].point for snr_db in _SNRS]
                label = f"{code}, CSI {csi}" if depth == 1 else ""
                draw_bler(blocks, _SNRS, points, label, f"C{index}", line)
                draw_ber(bits, _SNRS, points, "", f"C{index}", line)
        # The two polar codes nearly coincide, so the first is drawn wider, beneath the second.
        for drawn in (*blocks.lines, *bits.lines):
            if drawn.get_color() == "C0":
                drawn.set(linewidth=3, markersize=6)
        blocks.set_title(f"depth {depth}")
        set_axes(blocks, least_bler / 3, "", "block error rate" * (depth == 1))
        set_axes(bits, least_ber / 3, y_label="bit error rate" * (depth == 1))
    figure.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncol=3, frameon=False)
    figure.suptitle("OOK at 10 MBd, scintillation index 0.2, coherence time 1 ms")
    return figure
