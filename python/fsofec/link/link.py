"""A profile turned into the objects that both ends of a link are made from."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike, NDArray

from ..arrays import Bits, Integers, Samples
from ..bindings import ClockStatus, decoder_block, mode_decoder, pulses
from ..codes.threads import on_threads
from ..errors import blaming
from .schema import Profile
from .section import Section

CHUNK_SAMPLES = 1 << 20


class Sync(Protocol):
    def locked(self) -> bool: ...
    def best_correlation(self) -> float: ...


class Decoding(Protocol):
    def effort(self) -> int: ...
    def set_effort(self, effort: int) -> None: ...


@dataclass(frozen=True)
class ReceiveChain:
    """`blocks`, in a row, turn samples into LLRs with "frame" and "csi" tags, for `decoder`.

    `measurements` gives whatever else the scheme's report needs, once the stream has ended.
    """

    blocks: Sequence[gr.basic_block]
    decoder: Decoding
    sync: Sync
    clock_status: Callable[[], ClockStatus]
    measurements: Callable[[], Any] = lambda: None
    front_end_status: Callable[[], pulses.FrontEndStatus | None] = lambda: None


class Link(ABC):
    """Public attributes: `n`, `k`, `symbol_rate`, `sample_rate`, `samples_per_slot`."""

    # The folder in schemes/, and the model of each section but [code] that it has keys for.
    scheme: ClassVar[str]
    sections: ClassVar[Mapping[str, type[Section]]]
    sample_type: ClassVar[type[np.generic]] = np.float32

    # A scheme sets these. Frames' positions are in slots.
    depth: int  # Words a frame.
    frame_symbols: int  # From one frame to the next.
    lead_symbols: int  # The position of a transmission's first frame.
    slots_per_bit = 1
    subcarrier = 0.0
    power = 0.5  # E[x^2] of its pulses.
    distance = 1  # The mean LLR over the SNR: 2 where both bits carry the power.
    repeat_preamble = True
    transmit_streams = receive_streams = 1
    spread = 1  # The frames over which a codeword is spread.
    mode = 0  # Its place in `modes`.
    shows_uncoded = False  # `rx` also tells how it would have fared without decoding.

    def __init__(self, name: str, profile: Profile) -> None:
        self.name = name
        self.profile = profile
        self.modulation = profile.waveform.modulation
        self.symbol_rate = profile.waveform.symbol_rate
        self.slot_rate = self.symbol_rate * self.slots_per_bit
        self.sample_rate = profile.waveform.sample_rate
        # What a receiver takes a stream to have, if nothing says.
        self.received_rate = self.sample_rate
        self.samples_per_slot = self.sample_rate / self.slot_rate
        self.samples_per_symbol = self.sample_rate / self.symbol_rate
        # Live samples move in pieces of about 2.5 ms, which bounds the latency of buffering.
        self.live_chunk = int(min(max(self.sample_rate * 2.6e-3, 512), 2**18))
        self.csi = profile.receiver.csi
        with blaming("[code]"):
            # Without CSI, the LLRs do not show how much information a fade has left.
            self.codec = profile.code.build(skip_hopeless=self.csi != "none")
        self.n, self.k = self.codec.n, self.codec.k

    def __repr__(self) -> str:
        return self.name

    @property
    def frame_slots(self) -> int:
        return self.frame_symbols * self.slots_per_bit

    @property
    def frame_seconds(self) -> float:
        return self.frame_symbols / self.symbol_rate

    @property
    def span_seconds(self) -> float:
        """The time over which a codeword is spread."""
        return self.frame_seconds * self.spread

    @property
    def modes(self) -> Sequence["Link"]:
        """The links that its receiver tells apart by their frames' headers."""
        return (self,)

    @property
    def fade_advice(self) -> str:
        return f"Raise interleaver.depth from {self.depth}"

    def as_heard(self, measurements: Any) -> "Link":  # noqa: ANN401
        """The link with what else its receiver has read from the air."""
        return self

    def decoder_block(self) -> Decoding:
        with blaming("the decoder"):
            threads = self.profile.receiver.threads
            decoders = [on_threads(mode.codec.decoder, threads) for mode in self.modes]
            return mode_decoder(decoders) if decoders[1:] else decoder_block(decoders[0])

    def slip(self, steps: ArrayLike) -> Integers:
        """How far from the usual, in slots, these steps from frame to frame are."""
        return np.asarray(np.abs(np.subtract(steps, self.frame_slots)))

    def word_amplitudes(self, amplitude: Samples) -> Samples:
        """From a row of amplitudes for each frame, the mean that each of its words has met."""
        return np.asarray(np.repeat(amplitude.mean(axis=1, keepdims=True), self.depth, axis=1))

    def symbols_in(self, frames: int) -> int:
        """The length of a transmission of so many frames."""
        return frames * self.frame_symbols

    @abstractmethod
    def waveform(
        self,
        transmissions: Iterable[Iterable[Bits]],
        samples_per_symbol: float,
        chunk: int = CHUNK_SAMPLES,
    ) -> Iterator[NDArray[Any]]:
        """Transmissions sent back to back, each given as batches of whole frames of words.

        Several streams are the columns of each chunk.
        """

    def live_waveform(self, frames: Iterable[Bits]) -> Iterator[NDArray[Any]]:
        """The waveform in short pieces. Each frame is asked for only when it is due."""
        return self.waveform([frames], self.samples_per_symbol, self.live_chunk)

    @abstractmethod
    def transmit_chain(self) -> Sequence[gr.basic_block]:
        """The blocks that, in a row, do what `waveform` does."""

    @abstractmethod
    def receive_chain(self, sample_rate: float) -> ReceiveChain: ...
