"""Plots of a capture against what was sent."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from ..analysis.reference.compare import TIME_BINS, Comparison
from ..analysis.reference.experiment import Measured
from ..analysis.reference.pulse import Pulse
from ..analysis.reference.scoring import FEC_THRESHOLDS
from ..arrays import Reals
from ..units import prefix
from .page import Image
from .plotting import BLUE, GREEN, GREY, ORANGE, RED, finished, new_plot
from .signal_plots import EYE_SYMBOLS, draw_eye

COLOURS = {"none": GREY, "ffe": BLUE, "dfe": ORANGE, "volterra": GREEN}
_THRESHOLDS_SHOWN = ("KP4", "7% HD", "20% SD")
_FLOOR_DB = -35


def draw_error_rates(axes: Axes, name: str, places: Reals, rates: Reals, floors: Reals) -> None:
    """A rate of 0 is an open triangle at its floor, which is one error."""
    marker = "o" if len(places) < TIME_BINS / 2 else None
    shown = np.where(rates == 0, np.nan, rates)
    axes.semilogy(
        places, shown, color=COLOURS[name], marker=marker, markersize=3.5, linewidth=1.1, label=name
    )
    axes.semilogy(
        places[rates == 0],
        floors[rates == 0],
        "v",
        color=COLOURS[name],
        markerfacecolor="none",
        markersize=4,
    )


def _add_legend(axes: Axes) -> None:
    axes.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=4,
        frameon=False,
        fontsize=8,
        columnspacing=1,
    )


def finish_error_rates(axes: Axes, caption: str) -> Image:
    low, high = axes.get_ylim()
    for name in _THRESHOLDS_SHOWN:
        if low < (limit := FEC_THRESHOLDS[name]) < high:
            axes.axhline(limit, color=RED, linewidth=0.7, linestyle=":")
            axes.annotate(
                name,
                (1, limit),
                xycoords=("axes fraction", "data"),
                xytext=(3, 0),
                textcoords="offset points",
                va="center",
                color=RED,
                fontsize=7,
            )
    _add_legend(axes)
    return finished(
        axes, f"{caption} A triangle stands where one error would be, if there was none."
    )


def error_plots(comparison: Comparison) -> list[Image]:
    by_taps = new_plot("half", "linear taps", "BER")
    for name, (taps, rates) in ((name, rows.T) for name, rows in comparison.tap_curves.items()):
        draw_error_rates(by_taps, name, taps, rates, np.full(len(taps), 1 / comparison.curve_bits))
    by_taps.set_xscale("log", base=2)
    by_taps.xaxis.set_major_formatter("{x:g}")
    by_taps.xaxis.set_minor_formatter(NullFormatter())
    in_time = new_plot("half", "share of the counted symbols (%)", "BER")
    bits = np.maximum(comparison.bits_over_time, 1)
    places = (np.arange(TIME_BINS) + 0.5) * 100 / TIME_BINS
    for name, outcome in comparison.outcomes.items():
        draw_error_rates(in_time, name, places, outcome.errors_over_time / bits, 1 / bits)
    return [
        finish_error_rates(
            by_taps,
            f"BER against the number of linear taps. It is counted in {comparison.curve_bits:,} "
            "bits, with the feedback and the products of the table.",
        ),
        finish_error_rates(in_time, "Errors over time."),
    ]


def level_plots(comparison: Comparison) -> list[Image]:
    outcomes = comparison.outcomes
    best = max(outcomes, key=lambda name: outcomes[name].score.snr_db)
    noise = new_plot("half", "level (share of the swing)", "noise (share of the swing)")
    for name, outcome in outcomes.items():
        noise.plot(
            *outcome.score.levels,
            "o-",
            color=COLOURS[name],
            markersize=4,
            linewidth=1.1,
            label=name,
        )
    noise.set_ylim(0, 1.1 * noise.get_ylim()[1])
    _add_legend(noise)
    return [
        *(_histogram_plot(comparison, name) for name in dict.fromkeys(("none", "ffe", best))),
        finished(
            noise,
            "Each level's place and its standard deviation. Noise that grows with the level is "
            "shot, beat or intensity noise.",
        ),
    ]


def _histogram_plot(comparison: Comparison, name: str) -> Image:
    output, sent = comparison.outcomes[name].output, comparison.sent
    levels = np.unique(sent)
    low, high = (output[sent == level].mean() for level in levels[[0, -1]])
    values = (output - low) / ((high - low) or 1)
    first, last = np.quantile(values, [1e-4, 1 - 1e-4])
    edges = np.linspace(min(first, 0) - 0.05, max(last, 1) + 0.05, min(200, len(values) // 20 + 20))
    axes = new_plot("half", "value (share of the swing)", "symbols")
    for level in levels:
        counts, colour = np.histogram(values[sent == level], edges)[0], (BLUE, ORANGE)[level % 2]
        axes.stairs(counts, edges, color=colour, fill=True, alpha=0.5)
    axes.set(yscale="log", ylim=(0.8, None))
    where = "at the slicer" if name == "none" else f"after the {name} equalizer"
    return finished(axes, f"The histogram of each sent level, {where}.")


def eye_plots(measured: Measured) -> list[Image]:
    eye, output = measured.eye, measured.comparison.outcomes["ffe"].output[:EYE_SYMBOLS]
    before = draw_eye(eye.samples, eye.centres, eye.period, "sample value")
    after = draw_eye(output, np.arange(1.0, len(output) - 1), 1, "equalized value")
    return [
        finished(
            before,
            f"The eye of the capture. {len(eye.centres):,} symbols, interpolated between samples.",
        ),
        finished(
            after,
            "The eye after the ffe equalizer. It gives one value a symbol, at time 0, and the "
            "rest is interpolated.",
        ),
    ]


def response_plots(pulse: Pulse, symbol_rate: float | None) -> list[Image]:
    scale, label = 1.0, "frequency (share of the symbol rate)"
    if symbol_rate:
        unit, letter = prefix(symbol_rate / 2)
        scale, label = symbol_rate / unit, f"frequency ({letter}Hz)"
    cycles, power = pulse.spectrum()
    spectrum = new_plot("half", label, "response (dB)")
    gain = 10 * np.log10(np.maximum(power / power.max(), 10 ** (_FLOOR_DB / 10)))
    spectrum.plot(cycles * scale, gain, color=BLUE)
    spectrum.margins(x=0)
    times = (np.arange(len(pulse.values)) + 0.5) / pulse.per_symbol - 0.5 - pulse.lead
    shape = new_plot("half", "time (symbols)", "share of the peak")
    shape.plot(
        times, pulse.values / pulse.values.max(), ".-", color=BLUE, linewidth=1, markersize=3
    )
    return [
        finished(
            spectrum,
            "The frequency response, up to half the symbol rate. The sender's own pulse shaping "
            "is part of it.",
        ),
        finished(shape, "The response to one symbol, fitted by least squares."),
    ]
