"""Scopes that digitise a looped waveform on channel 1, each record further round the loop."""

import numpy as np
from scpi_server import RefusedError, Server, block, choice, ranged

FULL_SCALE, CENTRE = 0.8, 0.15
SCREEN_POINTS = 1000


class Oscilloscope(Server):
    """`source` gives one loop in volts, and its rate. Settings start unfit for a transfer."""

    headers = False

    def __init__(self, source, depth=300_000, rate=62.5e6):
        super().__init__()
        self.source, self.depth, self.rate = source, depth, rate
        self.mode, self.triggers = "NORM", True
        self.settings, self.records = {}, []
        self.volts = np.zeros(depth)
        self._polls_left = 0
        self._rng = np.random.default_rng(1)

    def format(self, header, answer):
        return f"{header[:-1]} {answer}" if self.headers and header[0] != "*" else str(answer)

    def add_headers(self, spelling):
        self.headers = True
        self.on(spelling, lambda state: setattr(self, "headers", state != "OFF"))

    def add_setting(self, spelling, *choices):
        def write(text):
            name = spelling.split(":")[-1]
            self.settings[name] = choice(text, *choices) if choices else int(text)

        self.on(spelling, write)

    def require(self, **settings):
        if self._polls_left or not settings.items() <= self.settings.items():
            raise RefusedError('-221,"Settings conflict"')

    def arm(self):
        self._polls_left = 2

    def running(self):
        if self._polls_left and self.triggers:
            self._polls_left -= 1
            if not self._polls_left:
                self._acquire()
        return self._polls_left > 0

    def _acquire(self):
        loop, rate = self.source()
        times = np.arange(self.depth) + 1234.5 + len(self.records) * 0.6 * self.depth
        signal = np.interp(times * rate / self.rate, np.arange(len(loop)), loop, period=len(loop))
        self.volts = 0.3 * signal + self._rng.normal(0, 0.01, self.depth)
        self.records.append(self.volts)

    def codes(self):
        """Eight bits, signed."""
        return np.clip(np.rint((self.volts - CENTRE) / FULL_SCALE * 256), -128, 127)


class Keysight(Oscilloscope):
    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        self.on("CHANnel#:DISPlay?", lambda channel: int(channel == 1))
        self.on("STOP", lambda: None)
        self.on("SINGle", self.arm)
        self.add_setting("WAVeform:SOURce", "CHANnel#")
        self.add_setting("WAVeform:FORMat", "WORD", "BYTE")
        self.add_setting("WAVeform:BYTeorder", "LSBFirst", "MSBFirst")
        self.on("WAVeform:POINts?", self.points)
        self.on("WAVeform:PREamble?", self.preamble)
        self.on("WAVeform:DATA?", self.data)

    def points(self):
        return self.depth

    def preamble(self):
        return f"+1,+0,{self.points()},+1,{1 / self.rate},-1E-3,+0,{FULL_SCALE / 2**16},{CENTRE},+0"

    def data(self):
        self.require(SOURce=1, FORMat="WORD", BYTeorder="LSBFirst", **self.needs)
        return block((256 * self.codes()[: self.points()]).astype("<i2").tobytes())


class InfiniiVision(Keysight):
    identity = "KEYSIGHT TECHNOLOGIES,DSO-X 3034T,MY00000000,07.50.2021102830"

    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        self.needs = {"UNSigned": 0}
        self.on("ACQuire:TYPE?", lambda: self.mode)
        self.on("OPERegister:CONDition?", lambda: f"+{4096 + 8 * self.running()}")
        self.add_setting("WAVeform:UNSigned")
        self.add_setting("WAVeform:POINts:MODE", "RAW", "NORMal")
        self.on("WAVeform:POINts", self.set_points)

    def set_points(self, points):
        self.settings.update(POINts=choice(points, "MAXimum"), MODE="MAXimum")

    def points(self):
        whole = self.settings.get("MODE") == "RAW" and "POINts" in self.settings
        return self.depth if whole else SCREEN_POINTS


class Infiniium(Keysight):
    identity = "KEYSIGHT TECHNOLOGIES,DSOS254A,MY00000000,06.74.01101"

    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        self.needs, self.done = {"STReaming": "OFF"}, True
        self.add_headers("SYSTem:HEADer")
        self.add_setting("WAVeform:STReaming", "ON", "OFF")
        self.on("ACQuire:MODE?", lambda: self.mode)
        self.on("ADER?", self.take_done)

    def add_error_queue(self):
        self.on("SYSTem:ERRor?", lambda form: choice(form, "STRing") and self.next_error())

    def take_done(self):
        before = len(self.records)
        self.running()
        done, self.done = self.done or len(self.records) > before, False
        return f"+{int(done)}"

    def preamble(self):
        return super().preamble() + ',1,1E-3,0,0.8,0,"1 JAN 2020","10:00:00","DSOS254A",0,100,2,1'


class Mso5(Oscilloscope):
    identity = "TEKTRONIX,MSO54,C000000,CF:91.1CT FV:2.0.3.950"

    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        self.add_headers("HEADer")
        self.on("SELect:CH#?", lambda channel: int(channel == 1))
        self.on("ACQuire:MODe?", lambda: self.mode)
        self.add_setting("ACQuire:STOPAfter", "SEQuence")
        self.on("ACQuire:STATE", lambda state: choice(state, "ON", "OFF") == "ON" and self.arm())
        self.on("ACQuire:STATE?", lambda: int(self.running() or "STOPAfter" not in self.settings))
        self.on("HORizontal:RECOrdlength?", lambda: self.depth)
        self.add_setting("DATa:SOUrce", "CH#")
        self.add_setting("DATa:ENCdg", "SRIbinary", "RIBinary")
        for spelling in ("DATa:STARt", "DATa:STOP", "WFMOutpre:BYT_Nr"):
            self.add_setting(spelling)
        self.on("WFMOutpre:NR_Pt?", lambda: len(self.window()))
        self.on("WFMOutpre:XINcr?", lambda: 1 / self.rate)
        self.on("WFMOutpre:YMUlt?", lambda: FULL_SCALE / 2**16)
        self.on("WFMOutpre:YOFf?", lambda: 4096.0)
        self.on("WFMOutpre:YZEro?", lambda: CENTRE + FULL_SCALE / 16)
        self.on("CURVe?", self.data)

    def add_error_queue(self):
        self.events = []
        self.on("*ESR?", self.take_status)
        self.on("ALLEv?", lambda: ",".join(self.events) or '0,"No events to report"')

    def take_status(self):
        self.events = self.errors[:]
        self.errors.clear()
        return 32 if self.events else 0

    def window(self):
        return self.codes()[self.settings["STARt"] - 1 : self.settings.get("STOP", SCREEN_POINTS)]

    def data(self):
        self.require(SOUrce=1, ENCdg="SRIbinary", BYT_Nr=2)
        return block((256 * self.window()).astype("<i2").tobytes())


class Dpo2000(Mso5):
    """It sends the screen's points unless it is told otherwise, and may hold more than it says."""

    identity = "TEKTRONIX,DPO2024B,C000000,CF:91.1CT FV:v1.56"

    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        self.add_setting("DATa:RESOlution", "FULL", "REDUced")
        self._commands.reverse()
        self.on("HORizontal:RECOrdlength?", lambda: self.depth * 4 // 5)
        self._commands.reverse()

    def window(self):
        return super().window()[:: 1 if self.settings.get("RESOlution") == "FULL" else 20]


class Ds1000z(Oscilloscope):
    identity = "RIGOL TECHNOLOGIES,DS1104Z,DS1ZA000000000,00.04.04.SP4"

    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        self._stale = False
        self.on("CHANnel#:DISPlay?", lambda channel: int(channel == 1))
        self.on("ACQuire:TYPE?", lambda: self.mode)
        self.on("ACQuire:MDEPth?", lambda: self.depth)
        self.on("SINGle", self.arm)
        self.on("TRIGger:STATus?", self.status)
        self.add_setting("WAVeform:SOURce", "CHANnel#")
        self.add_setting("WAVeform:MODE", "RAW", "NORMal")
        self.add_setting("WAVeform:FORMat", "WORD", "BYTE")
        self.add_setting("WAVeform:STARt")
        self.add_setting("WAVeform:STOP")
        origin = -CENTRE / FULL_SCALE * 256
        preamble = f"0,2,1200,1,{1 / self.rate},-1e-3,0,{FULL_SCALE / 256},{origin:.0f},128"
        self.on("WAVeform:PREamble?", lambda: preamble)
        self.on("WAVeform:DATA?", self.data)

    def arm(self):
        super().arm()
        self._stale = True

    def status(self):
        stale, self._stale = self._stale, False
        return "WAIT" if not stale and self.running() else "STOP"

    def data(self):
        self.require(SOURce=1, MODE="RAW", FORMat="BYTE")
        start, stop = self.settings["STARt"], int(ranged(self.settings["STOP"], 1, self.depth))
        ranged(stop - start + 1, 1, 250_000)
        return block((self.codes()[start - 1 : stop] + 128).astype("u1").tobytes())
