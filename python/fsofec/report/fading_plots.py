"""Plots of a fading trace and its statistics."""

import math

import numpy as np

from ..analysis.fading import FADE_LEVEL, Fading
from ..analysis.fits import gamma_gamma_cdf, log_normal_cdf
from .page import Image
from .plotting import BLUE, GREEN, GREY, ORANGE, draw_intensity, finished, new_plot, time_axis

_LAGS_SHOWN = 5
_LEAST_FADES = 3


def trace_plot(fading: Fading) -> Image | None:
    if max(map(len, fading.traces)) < 2:
        return None
    # A NaN after each trace breaks the line.
    intensity = np.concatenate([np.append(trace, np.nan) for trace in fading.traces])
    scale, label = time_axis("time from the first light", fading.duration)
    axes = new_plot("wide", label, "intensity over its mean (dB)")
    draw_intensity(axes, np.arange(len(intensity)) * fading.step / scale, intensity)
    axes.axhline(10 * math.log10(FADE_LEVEL), color=GREY, linestyle="--", linewidth=0.8)
    axes.margins(x=0)
    caption = "The fading trace: on level less off level. Below the dashed line is a fade."
    return finished(axes, caption + " Segments lie side by side." * (len(fading.traces) > 1))


def statistics_plots(fading: Fading) -> list[Image | None]:
    return [_distribution_plot(fading), _correlation_plot(fading), _durations_plot(fading)]


def _distribution_plot(fading: Fading) -> Image | None:
    if (fits := fading.fits) is None:
        return None
    values = np.concatenate(fading.traces)
    edges = np.linspace(max(values.min(), 1e-6), np.quantile(values, 0.998), 51)
    middles, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    axes = new_plot("half", "intensity over its mean", "probability density")
    density = np.histogram(values, edges)[0] / len(values) / width
    axes.bar(middles, density, width, color=BLUE, alpha=0.35, label="measured")
    for name, colour, style, cdf in (
        ("gamma-gamma", ORANGE, "-", gamma_gamma_cdf(edges, fits.alpha, fits.beta)),
        ("log-normal", GREEN, "--", log_normal_cdf(edges, fits.sigma)),
    ):
        axes.plot(middles, np.diff(cdf) / width, style, color=colour, label=name)
    axes.legend(frameon=False)
    return finished(axes, "The distribution of the intensity, with both fits.")


def _correlation_plot(fading: Fading) -> Image | None:
    if math.isnan(fading.coherence_time):
        return None
    curve = fading.correlation[: int(_LAGS_SHOWN * fading.coherence_time / fading.step) + 2]
    scale, label = time_axis("lag", len(curve) * fading.step)
    axes = new_plot("half", label, "normalized autocovariance")
    axes.plot(np.arange(len(curve)) * fading.step / scale, curve, color=BLUE)
    axes.plot(fading.coherence_time / scale, 1 / math.e, "o", color=ORANGE)
    axes.axhline(1 / math.e, color=GREY, linestyle="--", linewidth=0.8)
    return finished(axes, "The coherence time is the lag at which the curve falls to 1/e.")


def _durations_plot(fading: Fading) -> Image | None:
    if len(fading.fade_durations) < _LEAST_FADES:
        return None
    durations, counts = np.unique(fading.fade_durations, return_counts=True)
    scale, label = time_axis("duration", durations[-1])
    axes = new_plot("half", label, "fades at least this long")
    axes.step(durations / scale, np.cumsum(counts[::-1])[::-1], ".-", color=BLUE, markersize=3)
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    return finished(axes, "How long the intensity stays more than 3 dB below its mean.")
