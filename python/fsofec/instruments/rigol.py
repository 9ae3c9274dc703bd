"""Rigol dialects."""

import math
from collections.abc import Iterator

import numpy as np

from ..errors import InputError
from ..progress import Progress, no_progress
from .awg import Awg, Lengths
from .instrument import parse_number
from .scope import Record, Scope, poll
from .waveform import Waveform

_PACKET_SAMPLES = 16_384
_TOP_CODE = 0x3FFF
_WINDOW_SAMPLES = 250_000
_ARMING_SECONDS = 0.5


class RigolAwg(Awg):
    models = r"RIGOL[^,]*, *DG1\d{3}Z"

    def lengths(self) -> Lengths:
        return Lengths(8, 16 * 2**20)

    def upload(self, waveform: Waveform, progress: Progress) -> None:
        source = f":SOURce{self.channel}"
        # Before, because frequency mode stretches a short waveform; and after, for the new one.
        by_sample_rate = f"{source}:FUNCtion:ARBitrary:MODE SRATe"
        self.command(by_sample_rate)
        codes = np.rint((waveform.whole_shape() + 1) * (_TOP_CODE / 2)).astype("<u2")
        # Equal packets, so that the last is never below the minimum.
        packets = np.array_split(codes, math.ceil(len(codes) / _PACKET_SAMPLES))
        for number, packet in enumerate(packets, 1):
            flag = "END" if number == len(packets) else "CON"
            self.send(f"{source}:TRACe:DATA:DAC16 VOLATILE,{flag},", packet, no_progress)
            progress(number / len(packets))
        self.wait()
        self.command(by_sample_rate, f"{source}:BURSt:STATe OFF", f"{source}:VOLTage:UNIT VPP")


class RigolScope(Scope):
    models = r"RIGOL[^,]*, *((DS|MSO)1\d{3}Z|MSO5|DHO)"
    code_type = "u1"
    mode_query = ":ACQuire:TYPE?"

    def prepare(self) -> None:
        super().prepare()
        self._depth()

    def arm(self) -> None:
        self.command(":SINGle")
        # The status can lag, and still say STOP for the last record. A quick one is missed
        # altogether, so this wait may run out.
        poll(lambda: not self.has_stopped(), _ARMING_SECONDS)

    def has_stopped(self) -> bool:
        return self.ask(":TRIGger:STATus?").upper() == "STOP"

    def describe(self) -> Record:
        self.command(
            f":WAVeform:SOURce CHANnel{self.channel}", ":WAVeform:MODE RAW", ":WAVeform:FORMat BYTE"
        )
        # Unlike Keysight's, this origin is in codes.
        *_, interval, _, _, gain, origin, reference = self.preamble()
        return Record(self._depth(), interval, gain, 0.0, origin + reference)

    def codes(self, record: Record) -> Iterator[bytes]:
        for start in range(0, record.samples, _WINDOW_SAMPLES):
            stop = min(start + _WINDOW_SAMPLES, record.samples)
            self.command(f":WAVeform:STARt {start + 1}", f":WAVeform:STOP {stop}")
            yield from self.block(stop - start)

    def _depth(self) -> int:
        """The preamble will not do: its points can be those of the last window."""
        query = ":ACQuire:MDEPth?"
        if (depth := self.ask(query)).upper() == "AUTO":
            raise InputError("its memory depth is Auto, which hides the length; choose a fixed one")
        return int(parse_number(depth, query))
