"""Generators that start as another user left them: on, bursting, and in other units."""

from dataclasses import dataclass, field

import numpy as np
from scpi_server import RefusedError, Server, choice, ranged


@dataclass
class Output:
    on: bool = True
    shape: np.ndarray = field(default_factory=lambda: np.zeros(8))
    arbitrary: bool = False
    looping: bool = False
    unit: str = "VRMS"
    rate: float = 1e3
    amplitude: float = 0.1
    offset: float = 4.9


class Generator(Server):
    def __init__(self):
        super().__init__()
        self.outputs = {1: Output(), 2: Output()}
        self.changed_while_on = False

    def change(self, channel, **settings):
        self.changed_while_on |= self.outputs[channel].on
        vars(self.outputs[channel]).update(settings)

    def add_output(self, spelling, answers=("0", "1")):
        def switch(channel, state):
            self.outputs[channel].on = choice(state, "ON", "OFF") == "ON"

        self.on(spelling, switch)
        self.on(f"{spelling}?", lambda channel: answers[self.outputs[channel].on])

    def add_number(self, spelling, name, limits):
        def write(channel, text):
            self.change(channel, **{name: ranged(text, *limits(self.outputs[channel]))})

        self.on(spelling, write)
        self.on(f"{spelling}?", lambda channel: f"{getattr(self.outputs[channel], name):+.9E}")

    def add_levels(self, amplitude, offset):
        self.add_number(amplitude, "amplitude", lambda o: (1e-3, 10 - 2 * abs(o.offset)))
        self.add_number(offset, "offset", lambda o: (o.amplitude / 2 - 5, 5 - o.amplitude / 2))

    def add_function_generator(self, fastest):
        self.add_levels("SOURce#:VOLTage", "SOURce#:VOLTage:OFFSet")
        self.add_number("SOURce#:FUNCtion:ARBitrary:SRATe", "rate", lambda _: (1e-6, fastest))
        self.on("SOURce#:VOLTage:UNIT", lambda n, unit: self.change(n, unit=choice(unit, "VPP")))
        self.on("SOURce#:BURSt:STATe", lambda n, state: self.change(n, looping=state == "OFF"))

    def volts(self, channel=1):
        """One loop at the connector, and its rate."""
        output = self.outputs[channel]
        if not (output.on and output.arbitrary and output.looping and output.unit == "VPP"):
            return np.zeros(8), output.rate
        return output.offset + output.shape * output.amplitude / 2, output.rate


class Trueform(Generator):
    identity = "Agilent Technologies,33522B,MY00000000,5.03-3.15-2.00-58-00"

    def __init__(self):
        super().__init__()
        self.memory, self.order = {1: {}, 2: {}}, "SWAPped"
        self.add_output("OUTPut#")
        self.add_function_generator(250e6)
        self.on("FORMat:BORDer", lambda x: setattr(self, "order", choice(x, "NORMal", "SWAPped")))
        self.on("SOURce#:DATA:VOLatile:CLEar", lambda n: self.memory[n].clear())
        self.on("SOURce#:DATA:ARBitrary", self.store)
        self.on("SOURce#:FUNCtion:ARBitrary", lambda n, x: self.change(n, shape=self.memory[n][x]))
        self.on("SOURce#:FUNCtion", lambda n, x: self.change(n, arbitrary=x == "ARB"))

    def store(self, channel, name, data):
        if name in self.memory[channel]:
            raise RefusedError('+786,"Specified arb waveform already exists"')
        shape = np.frombuffer(data, ">f4" if self.order == "NORMal" else "<f4")
        ranged(len(shape), 8, 2**24)
        ranged(np.abs(shape).max(), 0, 1)
        self.memory[channel][name] = shape


class Awg70000(Generator):
    identity = "TEKTRONIX,AWG70001B,B000000,FV:7.1.0170.0"

    def __init__(self):
        super().__init__()
        self.waveforms, self.running = {'"theirs"': np.zeros(4800)}, False
        for output in self.outputs.values():
            output.unit = "VPP"
        self.add_output("OUTPut#:STATe")
        level = "SOURce#:VOLTage:LEVel:IMMediate"
        self.add_levels(f"{level}:AMPLitude", f"{level}:OFFSet")
        self.on("CLOCk:SRATe", self.set_clock)
        self.on("CLOCk:SRATe?", lambda: self.outputs[1].rate)
        self.on("WLISt:LIST?", lambda: ",".join(self.waveforms))
        self.on("WLISt:WAVeform:LMINimum?", lambda: 4800)
        self.on("WLISt:WAVeform:LMAXimum?", lambda: 2_000_000)
        self.on("WLISt:WAVeform:GRANularity?", lambda: 2)
        self.on("WLISt:WAVeform:DELete", self.waveforms.pop)
        self.on("WLISt:WAVeform:NEW", self.create)
        self.on("WLISt:WAVeform:DATA", self.store)
        self.on("SOURce#:CASSet:WAVeform", self.assign)
        self.on("SOURce#:RMODe", lambda n, x: self.change(n, looping=bool(choice(x, "CONTinuous"))))
        self.on("AWGControl:RUN:IMMediate", lambda: setattr(self, "running", True))

    def set_clock(self, text):
        for output in self.outputs.values():
            output.rate = ranged(text, 1.5e3, 50e9)

    def create(self, name, size):
        if name in self.waveforms or int(size) % 2 or int(size) < 4800:
            raise RefusedError('-221,"Settings conflict"')
        self.waveforms[name] = np.zeros(int(size))

    def store(self, name, start, size, data):
        self.waveforms[name][int(start) : int(start) + int(size)] = np.frombuffer(data, "<f4")

    def assign(self, channel, name):
        self.change(channel, shape=self.waveforms[name], arbitrary=True)

    def volts(self, channel=1):
        volts, rate = super().volts(channel)
        return volts * self.running, rate


class Dg1000z(Generator):
    identity = "Rigol Technologies,DG1062Z,DG1ZA000000000,03.01.12"

    def __init__(self):
        super().__init__()
        self.packets, self.by_rate = [], set()
        self.add_output("OUTPut#", ("OFF", "ON"))
        self.add_function_generator(60e6)
        self.on("SOURce#:FUNCtion:ARBitrary:MODE", self.set_mode)
        self.on("SOURce#:TRACe:DATA:DAC16", self.store)

    def set_mode(self, channel, mode):
        choice(mode, "SRATe")
        self.by_rate.add(channel)

    def store(self, channel, memory, flag, data):
        choice(memory, "VOLATILE")
        codes = np.frombuffer(data, "<u2")
        ranged(len(codes), 8, 16384)
        ranged(codes.max(), 0, 0x3FFF)
        self.packets.append(codes)
        if choice(flag, "CON", "END") == "END":
            shape, self.packets = np.concatenate(self.packets) / 0x3FFF * 2 - 1, []
            self.change(channel, shape=shape, arbitrary=channel in self.by_rate)
