"""What the links that switch the light on and off share."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from gnuradio import gr
from pydantic import Field

from .. import bindings
from ..arrays import Bits, Samples
from ..bindings import pulses
from ..errors import InputError, blaming
from .link import CHUNK_SAMPLES, Decoding, Link, ReceiveChain, Sync
from .schema import Profile, ReceiverSettings, Waveform
from .section import narrowed
from .subcarrier import EnvelopeDetector, check_subcarrier


class Pulses(Waveform):
    subcarrier: Annotated[float, Field(ge=0)] = 0.0


class PulseReceiver(ReceiverSettings):
    equalizer: Literal["on", "off"] = "on"


@dataclass(frozen=True)
class SlotStages:
    """The blocks from samples to slots, and what they have seen."""

    blocks: list[gr.basic_block]
    clock_status: Callable[[], bindings.ClockStatus]
    front_end_status: Callable[[], pulses.FrontEndStatus | None]

    def chain(
        self,
        later: list[gr.basic_block],
        decoder: Decoding,
        sync: Sync,
        measurements: Callable[[], object] = lambda: None,
    ) -> ReceiveChain:
        blocks = [*self.blocks, *later]
        return ReceiveChain(
            blocks, decoder, sync, self.clock_status, measurements, self.front_end_status
        )


class PulsedLink(Link):
    def __init__(self, name: str, profile: Profile) -> None:
        self.slots_per_bit = 2 if profile.waveform.modulation == "ppm" else 1
        super().__init__(name, profile)
        if not 1 <= self.samples_per_slot <= 1e5:
            raise InputError(
                f"waveform.sample_rate must be from 1 to 100000 times the {self.slot_rate:g} "
                f"pulses a second of waveform.symbol_rate, not {self.sample_rate:g}"
            )
        self.subcarrier = narrowed(profile.waveform, Pulses).subcarrier
        self.equalizes = narrowed(profile.receiver, PulseReceiver).equalizer == "on"
        self.distance = 1 if self.modulation == "ook" else 2
        if self.modulation == "bpsk":
            self.power = 1.0
            if self.subcarrier:
                raise InputError("bpsk cannot go on a subcarrier, whose receiver sees no sign")
        if self.subcarrier:
            self.power = 0.25
            check_subcarrier(self.subcarrier, self.slot_rate, self.sample_rate)

    @abstractmethod
    def air_bits(self, batches: Iterable[Bits]) -> Iterator[Bits]:
        """One transmission's words, encoded, interleaved and framed."""

    def waveform(
        self,
        transmissions: Iterable[Iterable[Bits]],
        samples_per_symbol: float,
        chunk: int = CHUNK_SAMPLES,
    ) -> Iterator[Samples]:
        subcarrier = self.subcarrier / self.symbol_rate / samples_per_symbol
        modulator = bindings.Modulator(self.modulation, samples_per_symbol, subcarrier)
        step = max(1, int(chunk / samples_per_symbol))
        for batches in transmissions:
            for bits in self.air_bits(batches):
                for start in range(0, len(bits), step):
                    yield modulator.process(bits[start : start + step], last=False)
        yield modulator.process(np.empty(0, np.uint8), last=True)

    def modulator_block(self) -> bindings.modulator:
        subcarrier = self.subcarrier / self.sample_rate
        return bindings.modulator(self.modulation, self.samples_per_symbol, subcarrier)

    @property
    def training(self) -> int:
        """The bits that the equalizer holds back to learn from: no more than a second's."""
        return int(min(max(self.symbol_rate, pulses.MIN_TRAINING), pulses.DEFAULT_TRAINING))

    def slot_stages(self, rate: float, window: int = 8192) -> SlotStages:
        with blaming(f"{rate:g} samples a second for {self.slot_rate:g} pulses"):
            stages = self._slot_stages(rate / self.slot_rate, window, self.training)
        if self.subcarrier:
            stages.blocks.insert(0, EnvelopeDetector(self.subcarrier, self.slot_rate, rate))
        return stages

    def _slot_stages(self, samples_per_slot: float, window: int, training: int) -> SlotStages:
        if not self.equalizes:
            clock = bindings.clock_recovery(samples_per_slot, window)
            return SlotStages([clock], clock.status, lambda: None)
        block = pulses.pulse_front_end(samples_per_slot, self.modulation, window, training)
        return SlotStages([block], lambda: block.status().clock, block.status)
