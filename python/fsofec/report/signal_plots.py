"""Plots of the samples."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm, to_rgb
from scipy import ndimage

from ..analysis.clock.trials import Clock
from ..analysis.survey import Survey
from ..arrays import Reals, Samples
from .page import Image
from .plotting import BLUE, finished, new_plot, time_axis

EYE_SYMBOLS = 4000
_EYE_COLUMNS, _EYE_ROWS = 200, 140
# Averaging to this many samples a symbol takes out noise and leaves the edges.
_EYE_DETAIL = 16
_CLOSE_UP_SYMBOLS, _CLOSE_UP_SAMPLES = 40, 400


def outline_plot(seen: Survey, has_rate: bool = True) -> Image:
    scale, label = time_axis("time", seen.samples / seen.sample_rate) if has_rate else (1, "sample")
    axes = new_plot("wide", label, "sample value")
    first, low, high = seen.outline.T
    axes.fill_between(
        first / seen.sample_rate / scale,
        low,
        high,
        facecolor=(*to_rgb(BLUE), 0.3),
        edgecolor=BLUE,
        linewidth=0.8,
    )
    axes.margins(x=0)
    return finished(
        axes, "The range of the samples through the capture. Segments lie side by side."
    )


def close_up_plot(seen: Survey, clock: Clock | None) -> Image:
    excerpt = clock.excerpt if clock else seen.excerpts[0]
    first, end = 0, _CLOSE_UP_SAMPLES
    if clock:
        centres = clock.body.centres[brightest(clock.body.values, _CLOSE_UP_SYMBOLS)]
        first, end = max(0, int(centres[0])), int(centres[-1]) + 1
    values = excerpt.values[first:end]
    times = np.arange(len(values)) * excerpt.decimation / seen.sample_rate
    scale, label = time_axis("time", times[-1])
    axes = new_plot("half", label, "sample value")
    axes.plot(times / scale, values, color=BLUE, linewidth=0.8)
    return finished(axes, "A close-up, from where the signal is strongest.")


def eye_plot(seen: Survey, clock: Clock | None) -> Image | None:
    if clock is None or clock.whole_front_end:
        return None
    period = seen.sample_rate / clock.symbol_rate / clock.excerpt.decimation
    centres = clock.body.centres[brightest(clock.body.values, EYE_SYMBOLS)]
    return finished(
        draw_eye(clock.excerpt.values, centres, period, "sample value"),
        f"The eye, before the matched filter. {len(centres):,} symbols from where the signal is "
        "strongest, interpolated between samples.",
    )


def draw_eye(samples: Samples, centres: Reals, period: float, label: str) -> Axes:
    """`centres` and `period` are in samples."""
    width = int(period / _EYE_DETAIL) // 2 * 2 + 1
    values = ndimage.uniform_filter1d(samples.astype(np.float64), width)
    phases = np.linspace(-1, 1, _EYE_COLUMNS)
    places = centres[:, None] + period * phases
    traces = ndimage.map_coordinates(values, [places.ravel()], mode="nearest")
    low, high = np.quantile(traces, [0.0005, 0.9995])
    margin = 0.1 * (high - low) or 1.0
    limits = (low - margin, high + margin)
    density = np.histogram2d(
        traces, np.tile(phases, len(centres)), (_EYE_ROWS, _EYE_COLUMNS), (limits, (-1, 1))
    )[0]
    axes = new_plot("half", "time (symbols)", label)
    axes.grid(False)
    axes.imshow(
        density,
        cmap="Blues",
        norm=PowerNorm(0.6),
        aspect="auto",
        origin="lower",
        extent=(-1, 1, *limits),
    )
    return axes


def brightest(values: Samples | Reals, count: int) -> slice:
    count = min(count, len(values))
    starts = range(0, len(values) - count + 1, max(1, count // 4))
    start = max(starts, key=lambda first: float(values[first : first + count].var()))
    return slice(start, start + count)
