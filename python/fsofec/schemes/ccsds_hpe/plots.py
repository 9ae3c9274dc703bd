"""The mean light in each slot of a symbol."""

import numpy as np

from ...receive.reception import Reception
from ...report.page import Image
from ...report.plotting import BLUE, GREY, finished, new_plot
from .heard import best_log
from .link import hpe_link


def symbol_plot(reception: Reception) -> Image | None:
    link, log = (
        hpe_link(reception.link),
        best_log(reception),
    )
    means, order = np.array(log.measurements.slot_means), link.slots.ppm_order
    if not means.any():
        return None
    axes = new_plot("wide", "slot", "photons" if link.time_tags else "mean level")
    edges = np.arange(len(means) + 1) - 0.5
    floor = 0.0 if link.time_tags else means.min() - 0.1 * np.ptp(means)
    for first, end, colour, name in (
        (0, order, BLUE, "signal"),
        (order, len(means), GREY, "guard"),
    ):
        own = means[first:end], edges[first : end + 1]
        axes.stairs(*own, baseline=floor, fill=True, color=colour, label=f"{name} slots")
    axes.set_xlim(edges[0], edges[-1])
    axes.locator_params(axis="x", integer=True)
    axes.legend(frameon=False)
    return finished(
        axes,
        "The mean of each slot of a symbol. The guard slots show the background, and a first guard "
        "slot above the others a slow detector. A sender's interleaver starts and ends with "
        "filling, "
        "which may raise slot 0.",
    )
