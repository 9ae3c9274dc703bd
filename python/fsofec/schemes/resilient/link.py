"""The link that rides through fades."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

from gnuradio import gr

from ... import bindings
from ...arrays import Bits
from ...bindings import resilient
from ...codes import frame_format
from ...codes.qc_ldpc import RATES
from ...errors import InputError
from ...link.families import QcLdpc
from ...link.link import ReceiveChain
from ...link.pulsed import PulsedLink, Pulses
from ...link.schema import Profile
from ...link.section import narrowed
from .schema import ResilientReceiver, Spreading

_CLOCK_WINDOW = 65536
# The clock looks half its window ahead, and a frame waits for the next one's header.
_RECEIVER_DELAY_FRAMES = 5


class ResilientLink(PulsedLink):
    scheme = "resilient"
    sections: ClassVar = {
        "waveform": Pulses,
        "interleaver": Spreading,
        "receiver": ResilientReceiver,
    }
    depth = 1

    def __init__(self, name: str, profile: Profile) -> None:
        if not isinstance(profile.code, QcLdpc):
            raise InputError("frame.layout 'resilient' needs code.family 'qc-ldpc'")
        if profile.outer.power_threshold:
            raise InputError("outer.power_threshold cannot judge codewords that span many fades")
        super().__init__(name, profile)
        self.mode = RATES.index(profile.code.rate)
        self.frame = frame_format(resilient.HEADER + self.n, 256, 16, 1024, "0011")
        self.frame_symbols, self.lead_symbols = self.frame.period, len(self.frame.preamble)
        span = narrowed(profile.interleaver, Spreading).span
        self.spread = max(1, round(span / self.frame_seconds))
        self._by_spread = {self.spread: self}
        if self.spread > resilient.MAX_DEPTH:
            raise InputError(
                f"interleaver.span can be at most {resilient.MAX_DEPTH * self.frame_seconds:.3g} s "
                f"at this symbol rate, not {span:g}"
            )

    @cached_property
    def modes(self) -> Sequence["ResilientLink"]:
        def at(rate: str) -> ResilientLink:
            code = self.profile.code.model_copy(update={"rate": rate})
            return ResilientLink(self.name, replace(self.profile, code=code))

        return [self if mode == self.mode else at(rate) for mode, rate in enumerate(RATES)]

    def as_heard(self, measurements: resilient.StreamRecord) -> "ResilientLink":
        depth = measurements.depth or self.spread
        if depth not in self._by_spread:
            spreading = Spreading(span=depth * self.frame_seconds)
            self._by_spread[depth] = ResilientLink(
                self.name, replace(self.profile, interleaver=spreading)
            )
        return self._by_spread[depth]

    @property
    def latency(self) -> float:
        """From a word's entering the encoder to its reaching the decoder."""
        return (self.spread + _RECEIVER_DELAY_FRAMES) * self.frame_seconds

    def spread_within(self, latency: float) -> int:
        """The most frames that a codeword can be spread over in this latency."""
        least = (1 + _RECEIVER_DELAY_FRAMES) * self.frame_seconds
        if not latency >= least:
            raise InputError(f"the latency must be at least {least:.3g} s, not {latency:g}")
        return int(min(latency / self.frame_seconds - _RECEIVER_DELAY_FRAMES, resilient.MAX_DEPTH))

    @property
    def fade_advice(self) -> str:
        return "Let `fsofec plan` choose a longer interleaver.span or a lower code.rate"

    def symbols_in(self, frames: int) -> int:
        return (frames + self.spread - 1) * self.frame_symbols

    def air_bits(self, batches: Iterable[Bits]) -> Iterator[Bits]:
        encoder, framer = self.codec.encoder(), bindings.Framer(self.frame)
        packer = resilient.Packer(self.n, self.spread, self.mode)
        for words in batches:
            yield framer.process(packer.process(encoder.encode(words), last=False), last=False)
        yield framer.process(packer.process([], last=True))

    def packer_block(self) -> resilient.packer:
        return resilient.packer(self.n, self.spread, self.mode)

    def unpacker_block(self) -> resilient.unpacker:
        return resilient.unpacker(self.n, self.frame_symbols, len(RATES))

    def transmit_chain(self) -> list[gr.basic_block]:
        encoder = bindings.encoder_block(self.codec.encoder())
        return [encoder, self.packer_block(), bindings.framer(self.frame), self.modulator_block()]

    def receive_chain(self, sample_rate: float) -> ReceiveChain:
        slots = self.slot_stages(sample_rate, _CLOCK_WINDOW)
        sync, unpacker = bindings.frame_sync(self.frame), self.unpacker_block()
        blocks = [sync, bindings.demodulator(self.frame, "ook", self.csi), unpacker]
        return slots.chain(blocks, self.decoder_block(), sync, unpacker.record)


LINK = ResilientLink
