"""Plots of the decoder's verdicts over time."""

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..arrays import Flags, Integers, Reals
from ..codes import Verdict
from .codewords import Codewords
from .page import Image
from .plotting import COLUMNS, GREEN, GREY, RED, draw_intensity, finished, new_plot, time_axis

# Where one pixel covers several codewords, the last of these shows.
_STATES = {
    "no frame": "#ffffff",
    "cut off": "#d5d9de",
    "unchecked": GREY,
    "passed": GREEN,
    "failed": RED,
    "wrong, unnoticed": "#6a1b9a",
}
_MAX_ROWS = 32
_MAX_JOINS = 50


def verdict_plot(words: Codewords) -> Image:
    end = float(words.joins[-1])
    scale, label = time_axis("time", end)
    axes = new_plot("wide", label, "intensity over its mean (dB)")
    steps = (np.arange(words.intensity.shape[1]) + 0.5) / words.intensity.shape[1]
    times = words.start[:, None] + words.frame_time * steps
    # A frame that its capture cuts is filled up with a level that says nothing.
    owner = np.searchsorted(words.joins[:-1], words.start + words.frame_time / 2)
    inside = (times >= np.append(0, words.joins)[owner, None]) & (times < words.joins[owner, None])
    draw_intensity(axes, times.ravel() / scale, np.where(inside, words.intensity, np.nan).ravel())
    for join in words.joins[:-1] if len(words.joins) <= _MAX_JOINS else ():
        axes.axvline(join / scale, color="black", linewidth=0.8)
    axes.set_xlim(0, end / scale)

    grid = _state_grid(words, end)
    strip = axes.inset_axes((0, 1.03, 1, 0.3))
    colours = np.array([to_rgb(colour) for colour in _STATES.values()])
    strip.imshow(colours[grid], aspect="auto", interpolation="nearest")
    strip.set(xticks=[], yticks=[], ylabel="codewords")
    present = [
        Patch(color=colour, label=name)
        for state, (name, colour) in enumerate(_STATES.items())
        if state and (grid == state).any()
    ]
    strip.legend(
        handles=present, loc="lower right", bbox_to_anchor=(1, 0.95), ncol=5, frameon=False
    )
    # Ticks that changed with the axes' height would outgrow the room that was laid out for them.
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    if figure := axes.get_figure():
        figure.set_figheight(4)  # type: ignore[union-attr, unused-ignore]
    return finished(
        axes,
        "Each codeword's verdict over the fading trace. A frame's codewords are stacked over "
        "its time." + " Captures and segments lie side by side." * (len(words.joins) > 1),
    )


def timeline_plot(
    times: Reals, intensity: Reals, middles: Reals, failed: Flags, end: float
) -> Image:
    """For codewords that follow one another in time. All times are in seconds."""
    scale, label = time_axis("time", end)
    axes = new_plot("wide", label, "intensity over its mean (dB)")
    draw_intensity(axes, times / scale, intensity)
    axes.set_xlim(0, end / scale)
    strip = axes.inset_axes((0, 1.03, 1, 0.12), sharex=axes)
    for colour, shown in ((GREEN, ~failed), (RED, failed)):
        columns = np.unique(np.round(middles[shown] / end * COLUMNS))
        strip.vlines(columns / COLUMNS * end / scale, 0, 1, color=colour, linewidth=0.8)
    strip.set_axis_off()
    caption = "The fading. Above it, each codeword at the middle of its span: red if it failed."
    return finished(axes, caption)


def _state_grid(words: Codewords, end: float) -> Integers:
    names = list(_STATES)
    states = np.select(
        [~words.counted, words.failed, words.wrong, words.verdicts == Verdict.PASSED],
        [names.index(name) for name in ("cut off", "failed", "wrong, unnoticed", "passed")],
        names.index("unchecked"),
    )
    count = states.shape[1]
    states = np.maximum.reduceat(states, np.arange(0, count, -(-count // _MAX_ROWS)), axis=1)
    first, last = (
        np.clip((time / end * COLUMNS).astype(int), 0, COLUMNS - 1)
        for time in (words.start, words.start + words.frame_time)
    )
    grid = np.zeros((COLUMNS, states.shape[1]), np.int64)
    for step in range(int((last - first).max()) + 1):
        np.maximum.at(grid, np.minimum(first + step, last), states)
    return grid.T
