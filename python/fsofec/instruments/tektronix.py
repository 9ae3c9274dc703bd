"""Tektronix dialects."""

import re

from ..progress import Progress, no_progress
from .awg import Awg, Lengths
from .instrument import parse_number
from .scope import Record, Scope
from .waveform import Waveform

# The query, device, execution and command error bits of *ESR?.
_ERROR_BITS = 0b0011_1100
# These send the screen's few thousand filtered points unless they are asked for the record.
_REDUCING_MODELS = re.compile(r"TEKTRONIX, *(DPO|MSO) ?2\d{3}", re.IGNORECASE)
_LONGEST_FULL_RECORD = 1_250_000


class TektronixAwg(Awg):
    models = r"TEKTRONIX, *AWG(52\d\d|70\d{3})"
    output = ":OUTPut{}:STATe"
    rate = ":CLOCk:SRATe"
    amplitude = ":SOURce{}:VOLTage:LEVel:IMMediate:AMPLitude"
    offset = ":SOURce{}:VOLTage:LEVel:IMMediate:OFFSet"

    def lengths(self) -> Lengths:
        rules = ("LMINimum", "LMAXimum", "GRANularity")
        return Lengths(*(int(self.number(f":WLISt:WAVeform:{rule}?")) for rule in rules))

    def upload(self, waveform: Waveform, progress: Progress) -> None:
        # The list is shared, so each channel has a name of its own.
        name = f'"fsofec{self.channel}"'
        listed = self.ask(":WLISt:LIST?").replace('"', "").split(",")
        if name.strip('"') in map(str.strip, listed):
            self.command(f":WLISt:WAVeform:DELete {name}")
        self.command(f":WLISt:WAVeform:NEW {name},{waveform.samples}")
        done = 0
        for chunk in waveform.shape():
            command = f":WLISt:WAVeform:DATA {name},{done},{len(chunk)},"
            self.send(command, chunk.astype("<f4"), no_progress)
            done += len(chunk)
            progress(done / waveform.samples)
        self.wait()
        source = f":SOURce{self.channel}"
        self.command(f"{source}:CASSet:WAVeform {name}", f"{source}:RMODe CONTinuous")

    def start(self) -> None:
        self.command(":AWGControl:RUN:IMMediate")
        self.wait()


class TektronixScope(Scope):
    models = r"TEKTRONIX, *(MSO|MDO|DPO|DSA|LPD)"
    code_type = "<i2"
    headers_off = (":HEADer OFF",)
    shown_query = ":SELect:CH{}?"
    mode_query = ":ACQuire:MODe?"
    data_query = ":CURVe?"

    def errors(self) -> list[str]:
        """These scopes keep events, which *ESR? makes readable, in place of an error queue."""
        query = "*ESR?"
        status = int(parse_number(self.connection.ask(query), query))
        return [self.connection.ask(":ALLEv?")[:600]] if status & _ERROR_BITS else []

    def arm(self) -> None:
        self.command(":ACQuire:STATE OFF", ":ACQuire:STOPAfter SEQuence", ":ACQuire:STATE ON")

    def has_stopped(self) -> bool:
        return not self.is_on(":ACQuire:STATE?")

    def describe(self) -> Record:
        self.command(f":DATa:SOUrce CH{self.channel}")
        last = int(self.number(":HORizontal:RECOrdlength?"))
        if _REDUCING_MODELS.match(self.ask("*IDN?")):
            self.command(":DATa:RESOlution FULL")
            last = max(last, _LONGEST_FULL_RECORD)
        self.command(
            ":DATa:ENCdg SRIbinary",
            ":WFMOutpre:BYT_Nr 2",
            ":DATa:STARt 1",
            f":DATa:STOP {last}",
        )
        samples, interval, gain, offset, zero = (
            self.number(f":WFMOutpre:{field}?")
            for field in ("NR_Pt", "XINcr", "YMUlt", "YZEro", "YOFf")
        )
        return Record(int(samples), interval, gain, offset, zero)
