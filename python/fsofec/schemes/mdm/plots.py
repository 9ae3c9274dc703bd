"""The plots of a DP-QPSK reception."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...arrays import Reals
from ...report.page import Image
from ...report.plotting import BLUE, GREY, RED, finished, new_plot
from .link import Detected, MdmLink
from .quality import FEC_LIMIT, ErrorRates

_POINTS = 4000
_CORNERS = np.sqrt(0.5) * np.array([[1, 1, -1, -1], [1, -1, 1, -1]])


def constellations(link: MdmLink, first: Detected) -> Image:
    """X above Y, with a column for each mode."""
    modes = (link.transmit_streams + 1) // 2
    figure = Figure(figsize=(10, min(20 / modes + 1, 5.5)), dpi=150, layout="constrained")
    panels = figure.subplots(2, modes, squeeze=False).T.ravel()
    places = np.argsort(first.order[0]) + 1
    for channel, axes in enumerate(panels):
        if channel >= link.transmit_streams:
            axes.set_axis_off()
            continue
        points = first.symbols[-_POINTS:, channel]
        axes.plot(points.real, points.imag, ".", color=BLUE, markersize=1.2, alpha=0.4)
        axes.plot(*_CORNERS, "+", color=RED)
        axes.set(xlim=(-1.7, 1.7), ylim=(-1.7, 1.7), xticks=[], yticks=[], aspect="equal")
        order = f", order {places[channel]}" * (link.detector != "mmse")
        title = f"{link.channel_names[channel]}{order}\nEVM {first.evm[0, channel]:.1%}"
        axes.set_title(title, fontsize=9)
    return finished(
        panels[0],
        "The first whole frame, as each channel's decision sees it. The EVM is measured from "
        "the nearest cross.",
    )


def channel_plot(link: MdmLink, errors: ErrorRates, method: str) -> Image:
    axes = new_plot("half", "", "bit error rate")
    _draw_rates(axes, errors.rates.mean(axis=0), link.frame.data_symbols * 2 * len(errors.rates))
    axes.set_xticks(range(link.transmit_streams), link.channel_names, rotation=60, fontsize=8)
    return finished(axes, f"BER of each channel before decoding. {method}")


def frame_plot(link: MdmLink, errors: ErrorRates, method: str) -> Image:
    axes = new_plot("half", "whole frame", "bit error rate")
    _draw_rates(axes, errors.of_frames, link.frame.payload_bits)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    return finished(axes, f"BER of each frame. One above the limit is an outage. {method}")


def _draw_rates(axes: Axes, rates: Reals, bits: int) -> None:
    floor, places = 0.5 / bits, np.arange(len(rates))
    seen = rates > floor
    axes.plot(places[seen], rates[seen], "o", color=BLUE, markersize=4)
    if not seen.all():
        low = np.full((~seen).sum(), floor)
        axes.plot(places[~seen], low, "v", color=GREY, fillstyle="none", label="under one error")
    axes.axhline(FEC_LIMIT, color=RED, linewidth=1, linestyle="--", label="FEC limit, 4.7e-3")
    axes.set(yscale="log", ylim=(floor / 2, 5))
    axes.legend(loc="upper right", frameon=False, fontsize=8, ncol=2)
