"""Looping a waveform on a generator. A dialect fills in the commands."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import ClassVar, NamedTuple

from ..arrays import Samples
from ..errors import InputError
from ..progress import Progress
from .instrument import Instrument, RefusalError
from .waveform import Waveform

_RATE_TOLERANCE = 20e-6
# Of the amplitude; generators round their levels to three or four digits.
_LEVEL_TOLERANCE = 0.01
_LEVEL_STEP_VOLTS = 1e-3


class Lengths(NamedTuple):
    minimum: int
    maximum: int
    multiple: int = 1


class Awg(Instrument, ABC):
    # Settings, with {} for the channel. Each is also a query.
    output: ClassVar[str] = ":OUTPut{}"
    rate: ClassVar[str] = ":SOURce{}:FUNCtion:ARBitrary:SRATe"
    amplitude: ClassVar[str] = ":SOURce{}:VOLTage"
    offset: ClassVar[str] = ":SOURce{}:VOLTage:OFFSet"

    @abstractmethod
    def lengths(self) -> Lengths: ...

    @abstractmethod
    def upload(self, waveform: Waveform, progress: Progress) -> None:
        """Make it the channel's waveform, looping, with amplitudes in volts peak to peak."""

    def start(self) -> None:
        """Start playing, on a generator that does not play all the time."""

    def send(self, command: str, codes: Samples, progress: Progress) -> None:
        self.connection.write_block(command, codes.tobytes(), progress)
        self.check(command)

    def load(self, waveform: Waveform, switch_on: bool, progress: Progress) -> Waveform:
        """Return the waveform as loaded. The output is off until all of it has been read back."""
        self.connection.write("*CLS")
        waveform = self._fitted(waveform)
        self._switch(False)
        self.upload(waveform, progress)
        self.wait()
        self._set_rate_and_levels(waveform)
        # Again, because a generator may do more than it was asked when it changes function.
        self._switch(False)
        if switch_on:
            self._switch_on()
        return waveform

    def _fitted(self, waveform: Waveform) -> Waveform:
        """Whole repeats meet the generator's rules of length and leave the loop as it is."""
        minimum, maximum, multiple = self.lengths()
        if minimum < 0 or multiple < 1:
            raise InputError(f"it wants a multiple of {multiple} samples, from {minimum} up")
        step = multiple // math.gcd(multiple, waveform.samples)
        fitted = waveform.repeated(step * max(1, math.ceil(minimum / (step * waveform.samples))))
        if fitted.samples > maximum:
            raise InputError(
                f"it holds up to {maximum:,} samples, and the waveform needs {fitted.samples:,}"
            )
        return fitted

    def _set_rate_and_levels(self, waveform: Waveform) -> None:
        volts = max(_LEVEL_TOLERANCE * waveform.span, _LEVEL_STEP_VOLTS)
        rate = waveform.sample_rate
        wanted = {
            "sample rate": (self.rate, rate, _RATE_TOLERANCE * rate),
            "peak-to-peak amplitude": (self.amplitude, waveform.span, volts),
            "centre level": (self.offset, waveform.centre, volts),
        }
        # The old offset could put the new amplitude out of range.
        self._set(self.offset, 0.0)
        self._set(self.rate, rate)
        self._set(self.amplitude, waveform.span)
        try:
            self._set(self.offset, waveform.centre)
        except RefusalError as error:
            raise InputError(
                f"{error}. If this output has no offset, as on an AWG70000 with no amplifier, "
                f"give --offset {-waveform.span / 2:.6g} and add the bias with a bias tee"
            ) from error
        for what, (setting, value, tolerance) in wanted.items():
            actual = self.number(f"{setting.format(self.channel)}?")
            if abs(actual - value) > tolerance:
                raise InputError(f"it set its {what} to {actual:.9g}, not {value:.9g}")

    def _set(self, setting: str, value: float) -> None:
        setting = setting.format(self.channel)
        # An output that has no offset refuses even to be set to 0.
        if self.number(f"{setting}?") != value:
            self.command(f"{setting} {value:.12g}")
            self.wait()

    def _switch(self, on: bool) -> None:
        output, state = self.output.format(self.channel), "ON" if on else "OFF"
        self.command(f"{output} {state}")
        self.wait()
        if self.is_on(f"{output}?") != on:
            raise InputError(f"output {self.channel} did not switch {state.lower()}")

    def _switch_on(self) -> None:
        self.start()
        try:
            self._switch(True)
        except BaseException as error:
            with suppress(InputError):
                self.connection.write(f"{self.output.format(self.channel)} OFF")
            if isinstance(error, InputError):
                raise InputError(f"{error}; check that the output is off") from error
            raise
