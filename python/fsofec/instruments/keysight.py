"""Keysight and Agilent dialects."""

from ..progress import Progress
from .awg import Awg, Lengths
from .scope import Record, Scope
from .waveform import Waveform

_MAKER = r"(KEYSIGHT|AGILENT)[^,]*, *"
_RUNNING_BIT = 8


class Trueform(Awg):
    models = _MAKER + r"(33[56]\d\d|EDU332)"

    def lengths(self) -> Lengths:
        # These cover the whole family. A model with less memory says so in its error queue.
        return Lengths(32, 64 * 2**20)

    def upload(self, waveform: Waveform, progress: Progress) -> None:
        source = f":SOURce{self.channel}"
        self.command(f"{source}:DATA:VOLatile:CLEar", ":FORMat:BORDer NORMal")
        shape = waveform.whole_shape().astype(">f4")
        self.send(f"{source}:DATA:ARBitrary fsofec,", shape, progress)
        self.wait()
        self.command(
            f"{source}:FUNCtion:ARBitrary fsofec",
            f"{source}:FUNCtion ARB",
            f"{source}:BURSt:STATe OFF",
            f"{source}:VOLTage:UNIT VPP",
        )


class _KeysightScope(Scope):
    code_type = "<i2"

    def _describe(self, *choices: str) -> Record:
        self.command(
            f":WAVeform:SOURce CHANnel{self.channel}",
            ":WAVeform:FORMat WORD",
            ":WAVeform:BYTeorder LSBFirst",
            *choices,
        )
        *_, interval, _, _, gain, offset, zero = self.preamble()
        return Record(int(self.number(":WAVeform:POINts?")), interval, gain, offset, zero)


class InfiniiVision(_KeysightScope):
    models = _MAKER + r"([DM]SO-?X? ?[1-7]\d{3}[A-Z]|EDU-?X)"
    mode_query = ":ACQuire:TYPE?"

    def arm(self) -> None:
        self.command(":STOP")
        self.wait()
        self.command(":SINGle")

    def has_stopped(self) -> bool:
        return not int(self.number(":OPERegister:CONDition?")) & _RUNNING_BIT

    def describe(self) -> Record:
        # In this order: asking for the most points also changes the mode.
        return self._describe(
            ":WAVeform:UNSigned 0", ":WAVeform:POINts MAXimum", ":WAVeform:POINts:MODE RAW"
        )


class Infiniium(_KeysightScope):
    models = _MAKER + r"([DM]S[OA](-?X? ?9\d{3}|[SVZ]\d{3})|[UME]XR)"
    error_query = ":SYSTem:ERRor? STRing"
    headers_off = (":SYSTem:HEADer OFF",)
    mode_query = ":ACQuire:MODE?"

    def arm(self) -> None:
        self.command(":STOP")
        self.wait()
        self.has_stopped()  # Reading the register clears what an earlier acquisition left.
        self.command(":SINGle")

    def has_stopped(self) -> bool:
        return self.is_on(":ADER?")

    def describe(self) -> Record:
        return self._describe(":WAVeform:STReaming OFF")
