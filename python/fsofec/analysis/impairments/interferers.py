"""Naming what the canceller has removed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..survey import Survey
from .trial import Trial

_LEAST_SHARE = 0.3
# Data and noise pass for a few low spikes and steps.
_LEAST_SPIKES, _SPIKE_DEVIATIONS = 5, 4.0
_LEAST_CYCLES, _LINE_RATIO = 2.5, 50
# In cycles a slot. The canceller takes anything slower for a baseline.
_SLOWEST_TONE = 2 / 2048
# As parts of the signal's swing. Fading moves the mean by less than a baseline must.
_LEAST_TONE, _LEAST_LAMP, _LEAST_STEP, _LEAST_BASELINE = 0.15, 0.5, 2.0, 3.0
# Two steps a cycle, of which some are missed.
_STEPS_A_CYCLE = (1.2, 2.6)
_HARMONIC = 0.05


@dataclass(frozen=True)
class Interferer:
    """`size` is a tone's amplitude, or else a height, in the capture's units.

    `frequency` is in Hz, or events a second; it is NaN for a baseline that shows no period.
    """

    kind: Literal["tone", "square wave", "steps", "spikes", "baseline"]
    frequency: float
    size: float


def interferers(trial: Trial, seen: Survey) -> list[Interferer]:
    status, scale = trial.status.interference, trial.scale
    seconds, swing = len(trial.raw) / trial.sample_rate, trial.decisions.amplitude * scale
    found = [
        Interferer("tone", tone.frequency * trial.sample_rate, tone.amplitude * scale)
        for tone in sorted(status.tones, key=lambda tone: -tone.amplitude)
        if tone.fraction > _LEAST_SHARE and tone.amplitude * scale > _LEAST_TONE * swing
    ]
    steps, spikes = status.steps, status.spikes
    stepping = None
    if steps.count >= 2:
        stepping = _stepping(steps.count / seconds, steps.height * scale, found, seen)
    if stepping and (stepping.kind != "steps" or stepping.size > _LEAST_STEP * swing):
        found = [stepping, *(tone for tone in found if not _is_harmonic(tone, stepping))]
    else:
        found = _slow(seen, trial.slot_rate, swing, status.baseline_fraction, found) + found
    if spikes.count >= _LEAST_SPIKES and spikes.height > _SPIKE_DEVIATIONS * trial.cleaned.std():
        found.append(Interferer("spikes", spikes.count / seconds, spikes.height * scale))
    return found


def _stepping(rate: float, height: float, tones: list[Interferer], seen: Survey) -> Interferer:
    lowest, highest = (rate / steps for steps in reversed(_STEPS_A_CYCLE))
    # Most of a quick square wave is taken out as tones, which leaves only some of its steps.
    if tones and sum(_is_harmonic(tone, tones[0]) for tone in tones) > 2:
        return Interferer("square wave", tones[0].frequency, max(height, tones[0].size * np.pi / 2))
    if line := _strongest_line(seen, lowest, highest):
        return Interferer("square wave", line[0], height)
    return Interferer("steps", rate, height)


def _is_harmonic(tone: Interferer, of: Interferer) -> bool:
    ratio = tone.frequency / of.frequency
    return of.kind != "steps" and abs(ratio - round(ratio)) < _HARMONIC * max(1, ratio / 10)


def _slow(
    seen: Survey, slot_rate: float, swing: float, share: float, tones: list[Interferer]
) -> list[Interferer]:
    line = _strongest_line(seen, 0, _SLOWEST_TONE * slot_rate)
    if line and line[1] > _LEAST_LAMP * swing:
        known = any(abs(tone.frequency / line[0] - 1) < 0.2 for tone in tones)
        return [] if known else [Interferer("tone", *line)]
    middles = seen.outline[:, 1:].mean(axis=1)
    moved = float(np.ptp(np.quantile(middles, [0.05, 0.95])))
    if share > _LEAST_SHARE and not tones and moved > _LEAST_BASELINE * swing:
        return [Interferer("baseline", np.nan, moved)]
    return []


def _strongest_line(seen: Survey, lowest: float, highest: float) -> tuple[float, float] | None:
    """Its frequency and amplitude, from the longest excerpt that reaches so high."""
    reaching = [own for own in seen.excerpts if seen.sample_rate / own.decimation > 4 * highest]
    excerpt = max(reaching or seen.excerpts[:1], key=lambda own: len(own.values) * own.decimation)
    values, window = excerpt.values.astype(np.float64), np.hanning(len(excerpt.values))
    size = 1 << (4 * len(values)).bit_length()
    amplitudes = 2 * np.abs(np.fft.rfft((values - values.mean()) * window, size)) / window.sum()
    step, cycle = seen.sample_rate / excerpt.decimation / size, size / len(values)
    first = max(int(lowest / step), int(_LEAST_CYCLES * cycle))
    if not len(band := amplitudes[first : int(highest / step) + 1]):
        return None
    peak = first + int(band.argmax())
    # Fading has a slope and no line, so the peak must stand out of its close neighbours.
    distances = np.abs(np.arange(len(amplitudes)) - peak) / cycle
    beside = amplitudes[(distances > 2) & (distances < 4)]
    if not len(beside) or amplitudes[peak] ** 2 < _LINE_RATIO * np.mean(beside**2):
        return None
    return peak * step, float(amplitudes[peak])
