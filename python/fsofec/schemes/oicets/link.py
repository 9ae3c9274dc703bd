"""The link of Okamoto et al., NICT 2012."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike

from ... import bindings
from ...arrays import Bits, Integers, Samples
from ...bindings import oicets
from ...errors import InputError, blaming
from ...link.chain import ReceiveChain
from ...link.families import Ldpc
from ...link.pulsed import PulsedLink
from ...link.schema import Profile
from ...link.section import narrowed
from ...link.signal import Framing
from .schema import Legs, OicetsFrame, OicetsReceiver, Uplink

# For each mode: construction, n, k, and the codewords in a frame.
_MODES = (("gallager", 912, 458, 575), ("gallager", 258, 131, 1987), ("regular", 252, 206, 3366))
_DECODER_KEYS = {"decoder", "iterations", "bits", "llr_range", "gallager_cap"}
_SLOT_WINDOW = 16384
# Each of the downlink's slots has a twelfth of a bit's energy.
_DOWNLINK_SLOT_WINDOW = 65536


class OicetsLink(PulsedLink):
    scheme = "oicets"
    sections: ClassVar = {
        "waveform": Legs,
        "frame": OicetsFrame,
        "receiver": OicetsReceiver,
        "channel": Uplink,
    }

    def __init__(self, name: str, profile: Profile) -> None:
        super().__init__(name, profile)
        frame = narrowed(profile.frame, OicetsFrame)
        words = frame.codewords or _MODES[frame.mode - 1][3]
        for other, (_, n, k, _) in enumerate(_MODES, 1):
            if (n, k) == (self.n, self.k) and other != frame.mode:
                raise InputError(
                    f"frame.mode is {frame.mode}, but the code is mode {other}'s; "
                    f"use --link oicets-{frame.mode}"
                )
        self.payload = words * self.n
        self.framing = Framing(
            words, oicets.HEADER + self.payload, oicets.HEADER, variant=frame.mode - 1
        )
        with blaming("frame.codewords"):
            oicets.Framer(self.framing.variant, self.payload)
        self.legs = narrowed(profile.waveform, Legs)
        self.repeats, self.uplink_ber = 1.0, 0.0
        if self.legs.repeater:
            if self.subcarrier:
                raise InputError("waveform.repeater does not go with a subcarrier")
            with blaming("[waveform]"):
                self.repeater(self.sample_rate)
            self.signal = replace(self.signal, received_rate=self.legs.downlink_sample_rate)
            self.repeats = self.legs.downlink_symbol_rate / self.symbol_rate
            self.uplink_ber = narrowed(profile.receiver, OicetsReceiver).uplink_ber

    @cached_property
    def variants(self) -> Sequence["OicetsLink"]:
        """The other modes have the paper's codes, with this profile's decoder."""
        decoder = self.profile.code.model_dump(include=_DECODER_KEYS)

        def other(mode: int) -> OicetsLink:
            matrix, n, k, _ = _MODES[mode]
            code = Ldpc(family="ldpc", matrix=matrix, n=n, k=k, **decoder)
            frame = OicetsFrame(layout=self.profile.frame.layout, mode=mode + 1)
            return OicetsLink(self.name, replace(self.profile, code=code, frame=frame))

        return [
            self if mode == self.framing.variant else other(mode) for mode in range(len(_MODES))
        ]

    @property
    def span_seconds(self) -> float:
        return self.n / self.symbol_rate

    @property
    def fade_advice(self) -> str:
        return "Send with an outer code, such as outer.overhead=0.3"

    @property
    def received_slot_rate(self) -> float:
        return self.slot_rate * self.repeats

    def slip(self, steps: ArrayLike) -> Integers:
        after_pilot = super().slip(np.subtract(steps, self.signal.slots_per_symbol * oicets.PILOT))
        return np.asarray(np.minimum(super().slip(steps), after_pilot))

    def word_intensities(self, intensity: Samples) -> Samples:
        middles = (
            (2 * np.arange(self.frame_words) + 1) * intensity.shape[1] // (2 * self.frame_words)
        )
        return intensity[:, middles]

    def symbols_in(self, frames: int) -> int:
        return frames * self.frame_symbols + frames // oicets.PAYLOADS_PER_PILOT * oicets.PILOT

    def air_bits(self, batches: Iterable[Bits]) -> Iterator[Bits]:
        encoder, framer = self.codec.encoder(), oicets.Framer(self.framing.variant, self.payload)
        for words in batches:
            yield framer.process(encoder.encode(words), last=False)

    def repeater(self, sample_rate: float) -> oicets.Repeater:
        downlink = self.legs.downlink_sample_rate, self.legs.downlink_symbol_rate
        return oicets.Repeater(sample_rate, self.symbol_rate, *downlink)

    def framer_block(self) -> oicets.framer:
        return oicets.framer(self.framing.variant, self.payload)

    def deframer_block(self) -> oicets.deframer:
        return oicets.deframer([own.payload for own in self.variants], self.uplink_ber)

    def transmit_chain(self) -> list[gr.basic_block]:
        encoder = bindings.encoder_block(self.codec.encoder())
        return [encoder, self.framer_block(), self.modulator_block()]

    def _receive_chain(self, sample_rate: float) -> ReceiveChain:
        if self.legs.repeater:
            slot_rate = self.received_slot_rate
            if sample_rate < 2 * slot_rate * 0.999:
                raise InputError(
                    f"the downlink needs {2 * slot_rate:g} samples a second or more, not "
                    f"{sample_rate:g}; for an uplink, leave out waveform.repeater"
                )
            with blaming("the downlink"):
                # Each bit repeats a dozen times, which leaves an equalizer nothing to learn from.
                slots = self._slot_stages(sample_rate / slot_rate, _DOWNLINK_SLOT_WINDOW, 0)
            # The downlink's soft bits are samples of the uplink's, and their mean combines them.
            stages: dict[str, gr.basic_block] = {
                "PPM slicer": oicets.ppm_slicer(False),
                "combiner": bindings.clock_recovery(self.repeats),
            }
        else:
            slots = self.slot_stages(sample_rate, _SLOT_WINDOW)
            stages = {"PPM slicer": oicets.ppm_slicer()}
        deframer = self.deframer_block()
        return slots.chain(
            stages | {"deframer and CSI": deframer},
            self.decoder_block(),
            deframer,
            deframer.pilot_counts,
        )


LINK = OicetsLink
