"""Plots of what a bench does to pulses, and of what the front end makes of them."""

import math

import numpy as np
from scipy import ndimage, signal

from ..analysis.clock.trials import Clock
from ..analysis.impairments.measure import Impairments
from ..analysis.impairments.response import CYCLES, EARLY, PHASES, Response
from ..analysis.impairments.trial import Trial
from ..analysis.survey import Survey
from ..units import prefix, quantity
from .page import Image, Page
from .plotting import BLUE, GREY, ORANGE, finished, new_plot
from .signal_plots import EYE_SYMBOLS, brightest, close_up_plot, draw_eye, eye_plot, outline_plot

_SPECTRUM_SEGMENTS, _LONGEST_SEGMENT = 12, 1 << 15
# A pulse is shown as far as it is above this share of its peak.
_PULSE_FLOOR = 0.04
_FLOOR_DB = -35


def add_signal(page: Page, seen: Survey, clock: Clock | None, found: Impairments | None) -> None:
    eyes = _eye_plots(found.trial) if found and found.response else [eye_plot(seen, clock)]
    page.add_images("Signal", *eyes, close_up_plot(seen, clock), outline_plot(seen))
    if found:
        response = found.response
        plots = [_response_plot(response), _pulse_plot(response)] if response else []
        page.add_images("Response and spectrum", *plots, _spectrum_plot(found.trial))


def _eye_plots(trial: Trial) -> list[Image | None]:
    chosen = brightest(trial.slots, EYE_SYMBOLS)
    centres = trial.centres[chosen]
    before = draw_eye(trial.raw * trial.scale, centres, trial.period, "sample value")
    after = draw_eye(
        trial.slots[chosen] * trial.scale, np.arange(1.0, len(centres) - 1), 1, "pulse value"
    )
    return [
        finished(
            before,
            f"The eye before the front end. {len(centres):,} pulses of the capture, from where "
            "the signal is strongest.",
        ),
        finished(
            after,
            "The eye after the front end. It gives one value a pulse, at time 0, and the rest is "
            "interpolated.",
        ),
    ]


def _response_plot(response: Response) -> Image:
    scale, letter = prefix(response.slot_rate / 2)
    axes = new_plot("half", f"frequency ({letter}Hz)", "response (dB)")
    shown = CYCLES <= 0.5
    gain = 10 * np.log10(np.maximum(response.power[shown], 10 ** (_FLOOR_DB / 10)))
    axes.plot(CYCLES[shown] * response.slot_rate / scale, gain, color=BLUE)
    axes.axhline(-3, color=GREY, linewidth=0.8, linestyle="--")
    axes.set_ylim(min(gain.min() - 1, -6), max(gain.max() + 1, 3))
    axes.margins(x=0)
    caption = "The frequency response, up to half the pulse rate."
    if not math.isnan(response.bandwidth):
        axes.plot(response.bandwidth / scale, -3, "o", color=ORANGE)
        caption += f" It is 3 dB down at {quantity(response.bandwidth, 'Hz')}."
    return finished(axes, caption)


def _pulse_plot(response: Response) -> Image | None:
    if (pulse := response.pulse) is None:
        return None
    times = (np.arange(len(pulse)) + 0.5) / PHASES - 0.5 - EARLY
    notable = times[np.abs(pulse) > _PULSE_FLOOR * pulse.max()]
    axes = new_plot("half", "time (pulses)", "share of the swing")
    axes.plot(times, pulse, color=BLUE)
    axes.set_xlim(min(notable[0] - 1, -3), max(notable[-1] + 1, 5))
    return finished(axes, "The response to one pulse, fitted to the receiver's decisions.")


def _spectrum_plot(trial: Trial) -> Image:
    axes = new_plot("wide", "frequency (Hz)", "power density (dB/Hz)")
    length = min(len(trial.raw) // _SPECTRUM_SEGMENTS * 2, _LONGEST_SEGMENT)
    spectra = [("as captured", trial.raw, ORANGE), ("without interference", trial.cleaned, BLUE)]
    is_cleaned = bool(np.std(trial.raw - trial.cleaned) > 0.1)
    for label, values, colour in spectra[: 1 + is_cleaned]:
        frequencies, density = signal.welch(
            values.astype(np.float64), trial.sample_rate, nperseg=length
        )
        # Lines stay as they are, and the noise between them is smoothed.
        floor = ndimage.uniform_filter1d(
            np.minimum(density, 4 * ndimage.median_filter(density, 15)), 15
        )
        density = np.where(density > 4 * floor, density, floor) * trial.scale**2
        shown = 10 * np.log10(np.maximum(density, 1e-12 * density.max() + 1e-300))
        axes.semilogx(
            frequencies[2:-1],
            shown[2:-1],
            color=colour if is_cleaned else BLUE,
            linewidth=0.8,
            label=label,
        )
    axes.margins(x=0)
    if is_cleaned:
        axes.legend(frameon=False)
    return finished(axes, f"The spectrum. The pulse rate is {quantity(trial.slot_rate, 'Bd', 4)}.")
