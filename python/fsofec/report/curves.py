"""Drawing error-rate curves."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..files import atomic_output
from ..sim.sweep import Point


def literal(text: str) -> str:
    """`text` as Matplotlib shows it unchanged."""
    return "".join(c if c.isprintable() else "?" for c in text).replace("$", r"\$")


def draw_bler(
    axes: Axes,
    x: Sequence[float],
    points: Sequence[Point],
    label: str,
    colour: str,
    line: str = "-",
) -> None:
    """With 95% intervals. A point with no error is a triangle at its interval's upper end."""
    bler = np.array([point.bler or np.nan for point in points])
    low, high = np.array([point.bler_interval for point in points]).T
    axes.plot(x, bler, "o", linestyle=line, color=colour, markersize=3.5, label=literal(label))
    seen = ~np.isnan(bler)
    axes.vlines(np.array(x)[seen], low[seen], high[seen], color=colour, linewidth=0.8)
    axes.plot(np.array(x)[~seen], high[~seen], "v", color=colour, fillstyle="none")


def draw_ber(
    axes: Axes,
    x: Sequence[float],
    points: Sequence[Point],
    label: str,
    colour: str,
    line: str = "-",
) -> None:
    ber = [point.ber or np.nan for point in points]
    axes.plot(x, ber, "o", linestyle=line, color=colour, markersize=3.5, label=literal(label))


def set_axes(axes: Axes, floor: float, x_label: str = "SNR (dB)", y_label: str = "") -> None:
    axes.set_ylim(floor, 1.3)
    axes.set(yscale="log", xlabel=literal(x_label), ylabel=y_label)
    axes.grid(alpha=0.3)


def save(figure: Figure, folder: Path, name: str) -> list[Path]:
    """A PNG to look at, and a PDF for a paper."""
    paths = [folder / f"{name}.{kind}" for kind in ("png", "pdf")]
    for path in paths:
        with atomic_output(path) as partial:
            figure.savefig(partial, format=path.suffix[1:], bbox_inches="tight")
    return paths
