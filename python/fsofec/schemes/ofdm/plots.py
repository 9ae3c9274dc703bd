"""The plots and the page of an OFDM reception."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...analysis.results import Rows
from ...arrays import Reals
from ...receive.frame_log import FrameLog
from ...report.codeword_plots import verdict_plot
from ...report.codewords import Codewords
from ...report.page import Image
from ...report.plotting import BLUE, GREY, finished, new_plot
from ...units import prefix, quantity
from .carriers import decibels
from .link import OfdmLink


def link_rows(link: OfdmLink) -> Rows:
    low, high = (quantity(frequency, "Hz") for frequency in link.frequencies[[0, -1]])
    shared = getattr(link.profile.code, "shared_bits", 0)
    return [
        ("link", f"{Path(link.name).name}, {link.keys.qam}QAM OFDM"),
        ("carriers", f"{link.keys.carriers}, from {low} to {high}"),
        ("code", f"{link.k:,} bits in {link.n:,}" + f", {shared} shared" * bool(shared)),
        ("net rate", quantity(link.net_rate, "bit/s")),
    ]


def codeword_plot(words: Codewords) -> Image:
    caption = "Each codeword's verdict over the received level. A frame's codewords are stacked."
    return replace(verdict_plot(words), caption=caption)


def snr_plot(link: OfdmLink, snrs: Reals) -> Image:
    scale, letter = prefix(link.frequencies[-1])
    axes = new_plot("half", f"carrier frequency ({letter}Hz)", "SNR (dB)")
    levels, mean = decibels(snrs), float(decibels(snrs.mean()))
    axes.plot(link.frequencies / scale, levels, ".-", color=BLUE, linewidth=0.8, markersize=3)
    axes.axhline(mean, color=GREY, linestyle="--", linewidth=0.9, label=f"mean, {mean:.1f} dB")
    axes.set(xlim=(0, None), ylim=(levels.min() - 2, levels.max() + 2))
    axes.legend(frameon=False, fontsize="small")
    return finished(axes, "Es/N0 of each carrier. Distortion counts as noise.")


def constellation_plots(link: OfdmLink, logs: list[FrameLog]) -> list[Image]:
    """Of all carriers, and of the lowest and highest quarter."""
    rows = max((log.measurements["points"] for log in logs), key=len).reshape(
        -1, link.keys.carriers
    )
    quarter = link.keys.carriers // 4
    return [
        _constellation(rows, f"all {link.keys.carriers}"),
        _constellation(rows[:, :quarter], f"the lowest {quarter}"),
        _constellation(rows[:, -quarter:], f"the highest {quarter}"),
    ]


def _constellation(rows: Reals, which: str) -> Image:
    axes = new_plot("half", "in phase", "quadrature")
    alpha = min(1.0, max(0.3, 6000 / rows.size))
    points = np.ravel(rows)
    axes.plot(points.real, points.imag, ".", color=BLUE, markersize=1.5, alpha=alpha, mew=0)
    axes.set(xlim=(-1.6, 1.6), ylim=(-1.6, 1.6), aspect="equal")
    return finished(
        axes, f"The constellation of {which} carriers. The first {len(rows):,} symbols, equalized."
    )
