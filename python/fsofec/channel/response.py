"""A measured pulse response, and the filter that gives it to rectangular pulses."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Reals
from ..bindings import faults
from ..captures import open_capture
from ..captures.pulse_file import pulse_values
from ..errors import InputError, warn_of_input

MAX_VALUES = 2**20
MAX_SLOTS = 1024
# A pulse's area, over that of its magnitude, below which scaling would only magnify noise.
_LEAST_AREA = 0.05
# The share of the area that an offset may make up.
_MOST_OFFSET = 0.2
# Relative to a rectangle's power at DC. It keeps the filter small where a rectangle has nulls.
_DAMPING = 1e-5
_SPECTRUM_SAMPLES_PER_SLOT = 16
_SAME_RATE = 1e-6
# A measured symbol rate is that of a link if it is this near.
_SAME_CLOCK = 2e-3


@dataclass(frozen=True, eq=False)
class Response:
    """The answer to one lit slot, at `rate` values a second or, with None, one value a slot.

    Only its shape counts: it is scaled so that a long run of lit slots settles at 1. If the
    light was on for `lit_values` of them, the slots of a link may have another length.
    """

    values: Reals
    rate: float | None = None
    name: str = "the response"
    lit_values: int | None = None

    def __post_init__(self) -> None:
        if not abs(self.values.sum()) > _LEAST_AREA * np.abs(self.values).sum():
            raise InputError(
                f"{self.name} has almost no area, so it is not the answer to one lit slot; "
                "measure it DC-coupled, with the dark level at 0"
            )

    @classmethod
    def read(cls, path: str | Path) -> "Response":
        file = open_capture(path)
        name = f"response {path}"
        if file.samples > MAX_VALUES or file.segments > 1 or file.is_complex:
            raise InputError(f"{name} must be one real segment of at most {MAX_VALUES:,} values")
        values = np.concatenate(list(file.chunks()), dtype=np.float64)
        if file.replaced_samples:
            raise InputError(f"{name} has over-range or invalid values")
        if unit := file.decibel_units[file.channels[0]]:
            raise InputError(f"{name} is in {unit}; it must be the volts that follow one lit slot")
        for warning in file.warnings:
            warn_of_input(f"{name}: {warning}")
        return cls(values, file.sample_rate, name, pulse_values(file.channels[0]))

    def taps(self, sample_rate: float, slot_rate: float) -> tuple[Reals, int]:
        """The filter at this rate, and the samples by which it delays the strongest slot."""
        own, wanted = self._values_per_slot(slot_rate), sample_rate / slot_rate
        slots = len(self.values) / own
        if slots * wanted + 2 > faults.PulseResponse.MAX_TAPS:
            raise InputError(
                f"{self.name} lasts {slots * wanted:,.0f} samples at {sample_rate:g} a second, "
                f"and the limit is {faults.PulseResponse.MAX_TAPS - 2:,}; cut it shorter"
            )
        values = self.values / self.values.sum()
        lit = self.lit_values if self.lit_values and self.rate else own
        if own == lit == 1:
            return _spaced(values, wanted), round(int(values.argmax()) * wanted)
        pulse, delay = _resampled(values, own, wanted)
        return _without_rectangle(pulse, max(1, wanted * lit / own)), delay

    def power(self, frequencies_hz: ArrayLike, slot_rate: float) -> Reals:
        """|H(f)|^2 of the filter. It is 0 above half the rate of a file that resolves a slot."""
        own = self._values_per_slot(slot_rate)
        rate = slot_rate * min(own, _SPECTRUM_SAMPLES_PER_SLOT)
        cycles = np.asarray(frequencies_hz, np.float64) / rate
        gain = np.polyval(self.taps(rate, slot_rate)[0], np.exp(2j * np.pi * cycles))
        return np.asarray(np.abs(gain) ** 2 * ((own == 1) | (np.abs(cycles) <= 0.5)))

    def _values_per_slot(self, slot_rate: float) -> float:
        own = 1.0 if self.rate is None else self.rate / slot_rate
        if math.isclose(own, round(own), rel_tol=_SAME_RATE):
            own = round(own)
        if self.lit_values and math.isclose(own, self.lit_values, rel_tol=_SAME_CLOCK):
            own = self.lit_values
        if own < 1:
            raise InputError(
                f"{self.name} has {self.rate:g} values a second, "
                f"which is less than one for each of the link's {slot_rate:g} slots"
            )
        if not (0 if self.lit_values else 1) <= (slots := len(self.values) / own) <= MAX_SLOTS:
            raise InputError(f"{self.name} must last from 1 to {MAX_SLOTS} slots, not {slots:.4g}")
        if own > 1 and slots >= 8 and not self.lit_values:
            self._check_dark_level(math.ceil(own))
        return own

    def _check_dark_level(self, slot: int) -> None:
        """A scope's offset would pass for a long, flat tail."""
        values = self.values
        levels = np.array([values[:slot].mean(), np.median(values), values[-slot:].mean()])
        offset = max(levels.min(), 0) + min(levels.max(), 0)
        if abs(offset) * len(values) > _MOST_OFFSET * abs(values.sum()):
            raise InputError(f"{self.name} rests at about {offset:.3g}, not 0; subtract that level")


def _spaced(values: Reals, samples_per_slot: float) -> Reals:
    """Taps a slot apart. One that falls between two samples is shared by both."""
    whole, part = np.divmod(np.arange(len(values)) * samples_per_slot, 1)
    taps = np.zeros(int(whole[-1]) + 2)
    taps[whole.astype(int)] = values * (1 - part)
    taps[whole.astype(int) + 1] += values * part
    return taps


def _resampled(values: Reals, own: float, wanted: float) -> tuple[Reals, int]:
    """The area in each sample, and the sample at which the strongest slot starts.

    It starts on a sample's edge, so that at one sample a slot the timing is the best there is.
    """
    from scipy.interpolate import PchipInterpolator  # SciPy is slow to import.

    end = len(values)
    edges = np.arange(end + 1.0)
    area = PchipInterpolator(edges, np.concatenate([[0], values.cumsum()]))
    start = int((area(np.minimum(edges + own, end)) - area(edges)).argmax())
    step = own / wanted
    before, after = math.ceil(start / step), math.ceil((end - start) / step)
    return np.diff(area(np.clip(start + step * np.arange(-before, after + 1), 0, end))), before


def _without_rectangle(pulse: Reals, samples_per_slot: float) -> Reals:
    """The filter that comes closest to making this pulse of a rectangle, which is what is sent."""
    from scipy.linalg import solve_toeplitz

    rectangle = np.minimum(samples_per_slot - np.arange(math.ceil(samples_per_slot)), 1)

    def matched(signal: Reals) -> Reals:
        padded = np.zeros(len(pulse) + len(rectangle) - 1)
        padded[: len(signal)] = signal
        return np.asarray(np.correlate(padded, rectangle))

    column = matched(rectangle)
    column[0] += _DAMPING * samples_per_slot**2
    taps = solve_toeplitz(column, matched(pulse))
    return np.asarray(taps / taps.sum())


def read_response(path: str | Path, sample_rate: float, samples_per_slot: float) -> list[float]:
    """Reads a measured pulse from a file, and returns the taps for `pulse_response` as a list.

    Args:
        path: A file with the response to one lit slot. It is read at its own rate, or as one value
            a slot if it states none.
        sample_rate: The samples per second at which the taps will be used.
        samples_per_slot: Samples in each slot at that rate, at least 1.
    """
    if not (0 < sample_rate < math.inf and 1 <= samples_per_slot < math.inf):
        raise InputError("a response needs a positive sample rate, and at least 1 sample a slot")
    return list(Response.read(path).taps(sample_rate, sample_rate / samples_per_slot)[0].tolist())
