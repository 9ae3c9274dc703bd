"""The demo's figure: the pictures as they arrived, over the fading that they met."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..files import atomic_output
from .run import Demo

_COLOURS = ("#8a8a8a", "#d9731a", "#1b6ec2", "#2a9d5c")


def draw_demo(demo: Demo, path: Path) -> None:
    figure = Figure(figsize=(14, 5.6), dpi=120, layout="constrained")
    figure.suptitle(
        f"One picture over OOK at 10 MBd: "
        f"scintillation index {demo.air.turbulence.scintillation_index:.1f}, "
        f"coherence time {demo.air.coherence_time * 1e3:g} ms, SNR {demo.snr_db:g} dB"
    )
    grid = figure.add_gridspec(3, len(demo.panels), height_ratios=(3.1, 1.4, 0.6))
    trace = figure.add_subplot(grid[1, :])
    errors = figure.add_subplot(grid[2, :], sharex=trace)
    for index, (panel, colour) in enumerate(zip(demo.panels, _COLOURS, strict=False)):
        picture = figure.add_subplot(grid[0, index])
        picture.imshow(panel.picture, interpolation="nearest")
        picture.set_axis_off()
        picture.set_title(f"{panel.name}: BLER {panel.bler:.1%}, BER {panel.ber:.2%}", color=colour)
        errors.hlines(index, 0, panel.seconds * 1e3, color=colour, linewidth=0.6)
        errors.vlines(
            panel.error_times * 1e3, index - 0.35, index + 0.35, color=colour, linewidth=2.5
        )
    trace.plot(demo.times * 1e3, 10 * np.log10(demo.intensity), color="#333333", linewidth=0.4)
    trace.set(ylabel="received power (dB)", xlim=(0, demo.times[-1] * 1e3))
    trace.tick_params(labelbottom=False)
    trace.grid(alpha=0.3)
    errors.set_yticks(range(len(demo.panels)), [panel.name for panel in demo.panels])
    errors.set(
        ylim=(len(demo.panels) - 0.4, -0.6), xlabel="time (ms); bars mark frames with errors"
    )
    with atomic_output(path) as partial:
        figure.savefig(partial, format="png")
