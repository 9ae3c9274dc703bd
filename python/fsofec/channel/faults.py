"""What a real bench does to the signal besides fading it."""

import math
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Reals
from ..errors import InputError
from .response import Response

Numbers = tuple[float, ...]

# Each option's form, and how many numbers it takes.
_FORMS = {
    "lamp": ("HZ:AMPLITUDE", (2,)),
    "dimmer": ("HZ:HEIGHT[:DUTY]", (2, 3)),
    "tone": ("HZ:AMPLITUDE", (2,)),
    "spikes": ("PER_SECOND:HEIGHT:DECAY_SECONDS", (3,)),
    "wander": ("HZ:SLOTS", (2,)),
}
_DUTY = 0.5


@dataclass(frozen=True)
class Faults:
    """Sizes are in units of the 0..1 signal. It is false if there is no fault."""

    bandwidth: float = 0.0  # Hz, of one pole; 0 is flat.
    response: Response | None = None
    lamp: Numbers = ()  # Hz, amplitude
    dimmer: Numbers = ()  # Hz, height, duty
    tone: Numbers = ()  # Hz, amplitude
    spikes: Numbers = ()  # a second, height, decay in seconds
    shot_noise: float = 0.0  # The noise's variance is multiplied by 1 + shot_noise * light.
    wander: Numbers = ()  # Hz, slots either way

    def __post_init__(self) -> None:
        if not 0 <= self.bandwidth < math.inf:
            raise InputError(f"--bandwidth must be positive, or 0 for none, not {self.bandwidth:g}")

    def __bool__(self) -> bool:
        return bool(self.given)

    @property
    def given(self) -> dict[str, Any]:
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name))}

    @property
    def options(self) -> str:
        """The flags that were given, for a message."""
        return ", ".join(f"--{name.replace('_', '-')}" for name in self.given)

    def power_response(self, frequencies_hz: ArrayLike, slot_rate: float) -> Reals:
        """|H(f)|^2 of the bandwidth and the response, relative to a rectangular pulse."""
        frequencies = np.asarray(frequencies_hz, np.float64)
        power = 1 / (1 + (frequencies / (self.bandwidth or math.inf)) ** 2)
        if self.response:
            power = power * self.response.power(frequencies, slot_rate)
        return np.asarray(power)


@dataclass(frozen=True)
class FaultOptions:
    """The faults as the command line gives them."""

    bandwidth: float | None = None
    response: Path | None = None
    lamp: str | None = None
    dimmer: str | None = None
    tone: str | None = None
    spikes: str | None = None
    shot_noise: float | None = None
    wander: str | None = None

    def faults(self) -> Faults:
        numbers = {name: _numbers(name, getattr(self, name)) for name in _FORMS}
        if len(numbers["dimmer"]) == 2:
            numbers["dimmer"] += (_DUTY,)
        return Faults(
            bandwidth=self.bandwidth or 0.0,
            response=None if self.response is None else Response.read(self.response),
            shot_noise=self.shot_noise or 0.0,
            **numbers,
        )


def _numbers(name: str, text: str | None) -> Numbers:
    if text is None:
        return ()
    form, counts = _FORMS[name]
    try:
        numbers = tuple(map(float, text.split(":")))
    except ValueError:
        numbers = ()
    if len(numbers) not in counts or not all(map(math.isfinite, numbers)):
        raise InputError(f"--{name} takes {form}, not '{text}'")
    return numbers
