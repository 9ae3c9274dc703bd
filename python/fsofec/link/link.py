"""A profile turned into the objects that both ends of a link are made from."""

from collections.abc import Iterable
from pathlib import Path

from .. import bindings
from ..codes import frame_format
from ..errors import InputError, blaming
from .profile import load_profile
from .schema import SLOTS_PER_BIT, Profile
from .subcarrier import check_subcarrier


class Link:
    """Public attributes: `n`, `k`, `symbol_rate`, `sample_rate`, `samples_per_slot`."""

    def __init__(self, name: str, profile: Profile) -> None:
        self.name = name
        self.profile = profile
        self.modulation = profile.waveform.modulation
        self.slots_per_bit = SLOTS_PER_BIT[self.modulation]
        self.symbol_rate = profile.waveform.symbol_rate
        self.slot_rate = self.symbol_rate * self.slots_per_bit
        self.sample_rate = profile.waveform.sample_rate
        self.samples_per_slot = self.sample_rate / self.slot_rate
        if not 1 <= self.samples_per_slot <= 1e5:
            raise InputError(
                f"waveform.sample_rate must be from 1 to 100000 times the {self.slot_rate:g} "
                f"pulses a second of waveform.symbol_rate, not {self.sample_rate:g}"
            )
        self.samples_per_symbol = self.sample_rate / self.symbol_rate
        # Live samples move in pieces of about 2.5 ms, which bounds the latency of buffering.
        self.live_chunk = int(min(max(self.sample_rate * 2.6e-3, 512), 2**18))
        self.subcarrier = profile.waveform.subcarrier
        if self.subcarrier:
            check_subcarrier(self.subcarrier, self.slot_rate, self.sample_rate)
        self.csi = profile.receiver.csi
        with blaming("[code]"):
            # Without CSI, the LLRs do not show how much information a fade has left.
            self.codec = profile.code.build(skip_hopeless=self.csi != "none")
        self.n, self.k = self.codec.n, self.codec.k
        self.depth = profile.interleaver.depth
        self.interleaving = (self.n, self.depth, profile.interleaver.shuffle)
        with blaming("interleaver.depth"):
            self.interleaver = bindings.BlockInterleaver(*self.interleaving)
        with blaming("[frame]"):
            self.frame = frame_format(self.n * self.depth, **profile.frame.model_dump())
        if self.csi != "genie":
            with blaming("receiver.csi"):
                bindings.SoftDemodulator(self.frame, self.modulation, self.csi)

    def __repr__(self) -> str:
        return self.name

    def symbols_in(self, frames: int) -> int:
        """The length of a transmission of so many frames."""
        return len(self.frame.preamble) + self.frame.body + (frames - 1) * self.frame.period


LinkSpec = Link | str | Path


def load_link(link: LinkSpec = "terrestrial-polar", overrides: Iterable[str] | None = None) -> Link:
    """A built-in link or a TOML profile. Each override has the form "section.key=value"."""
    if not isinstance(link, Link):
        return Link(str(link), load_profile(link, overrides or ()))
    if overrides:
        raise InputError("overrides go with a link's name or file, not with a loaded link")
    return link
