"""What the reports' plots share."""

from io import BytesIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arrays import Reals
from ..units import prefix
from .page import Image

BLUE, ORANGE, GREEN, RED, GREY = "#1b6ec2", "#d9731a", "#2a9d5c", "#c8372d", "#8a8a8a"
COLUMNS = 1200

_SIZES = {"wide": (10.0, 2.8), "half": (4.9, 3.3), "tall": (10.0, 4.6)}
_FLOOR_DB = -25.0


def new_plot(layout: str, x_label: str, y_label: str) -> Axes:
    axes = Figure(figsize=_SIZES[layout], dpi=150, layout="constrained").add_subplot()
    axes.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.grid(alpha=0.25)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)
    return axes


def finished(axes: Axes, caption: str) -> Image:
    figure, data = axes.get_figure(), BytesIO()
    assert isinstance(figure, Figure)
    figure.savefig(data, format="png", metadata={"Software": None})
    layout = "half" if figure.get_figwidth() == _SIZES["half"][0] else "wide"
    return Image(data.getvalue(), "image/png", caption, layout)


def time_axis(name: str, longest: float) -> tuple[float, str]:
    """What to divide seconds by, and the axis's label."""
    scale, letter = prefix(longest)
    return scale, f"{name} ({letter.replace('u', 'µ')}s)"


def draw_intensity(axes: Axes, times: Reals, intensity: Reals) -> None:
    """In dB. A long trace becomes the range within each column, so that no fade is lost."""
    if np.isnan(intensity).all():
        return
    power = 10 * np.log10(np.maximum(intensity, 10 ** (_FLOOR_DB / 10)))
    if len(power) <= 4 * COLUMNS:
        axes.plot(times, power, color=BLUE, linewidth=0.8)
    else:
        starts = np.linspace(0, len(power), COLUMNS, endpoint=False).astype(int)
        low, high = np.fmin.reduceat(power, starts), np.fmax.reduceat(power, starts)
        axes.fill_between(times[starts], low, high, color=BLUE, linewidth=0.5)
    axes.set_ylim(min(np.nanmin(power) - 1, -4), max(np.nanmax(power) + 1, 2))
