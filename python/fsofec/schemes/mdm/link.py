"""The link of Li et al.: DP-QPSK on several modes, with a MIMO receiver."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from ... import bindings
from ...arrays import Bits, Bytes, Reals, Samples
from ...bindings import mimo
from ...errors import InputError, blaming
from ...link.chain import ReceiveChain
from ...link.families import Uncoded
from ...link.gauge import SNR, Csi, Gauge, MeanLevels, snr_in_db
from ...link.link import CHUNK_SAMPLES, Link
from ...link.loading import LinkSpec, load_link
from ...link.schema import Profile
from ...link.section import narrowed
from ...link.signal import Framing, Signal
from .prbs import delayed_prbs
from .schema import MimoReceiver, Modes, Optics, TrainedFrame

Columns = NDArray[np.complex64]

MODES = ("LP01", "LP11a", "LP11b", "LP21a", "LP21b", "LP02", "LP31a", "LP31b")
# Decisions take 41 kB for each frame of mdm-10x12.
RECORDED_FRAMES = 4096
_OSNR_BANDWIDTH = 12.5e9


@dataclass(frozen=True)
class Detected:
    """The whole frames of one recording: a row for each, and a column for each transmit channel."""

    order: NDArray[np.uint32]
    sinr: Reals
    evm: Reals
    decisions: Bytes  # A frame's bits as they are on the air, packed.
    symbols: Columns  # The estimates in the first frame.
    frequency_offset: float


class CoherentGauge(Gauge):
    """The Es/N0 of one transmit channel. A coherent receiver's signal power follows the light."""

    def intensity(self, csi: Csi) -> Samples:
        return csi["signal_power"]

    def own_levels(self, csi: Csi) -> dict[str, Samples]:
        return {"noise_power": csi["noise_power"][:, 0]}

    def quality(self, levels: MeanLevels) -> dict[str, float]:
        return {SNR.key: snr_in_db(levels["intensity"], levels["noise_power"])}


class MdmLink(Link):
    scheme = "mdm"
    sections: ClassVar = {
        "waveform": Modes,
        "frame": TrainedFrame,
        "receiver": MimoReceiver,
        "channel": Optics,
    }

    def __init__(self, name: str, profile: Profile) -> None:
        super().__init__(name, profile)
        waveform = narrowed(profile.waveform, Modes)
        self.receiver = narrowed(profile.receiver, MimoReceiver)
        self.optics = narrowed(profile.channel, Optics)
        self.roll_off = waveform.roll_off
        self.transmit_streams, self.receive_streams = waveform.channels, self.receiver.channels
        if self.transmit_streams > self.receive_streams:
            raise InputError(
                f"receiver.channels is {self.receive_streams}, and must be at least "
                f"waveform.channels, {self.transmit_streams}"
            )
        self.signal = Signal(
            floor=-1.0,
            power=1.0,
            sample_type=np.complex64,
            transmit_streams=self.transmit_streams,
            receive_streams=self.receive_streams,
        )
        self.gauge = CoherentGauge()
        with blaming("[frame]"):
            keys = profile.frame.model_dump(exclude={"layout"})
            self.frame = mimo.MimoFormat(self.transmit_streams, word_bits=self.n, **keys)
        self.framing = Framing(self.frame.payload_bits // self.n, self.frame.length)
        self.is_coded = not isinstance(profile.code, Uncoded)
        # The shuffle keeps a code's structure from lining up with the channels' turns.
        self._interleaving = (self.n, 1, self.is_coded)
        self.interleaver = bindings.BlockInterleaver(*self._interleaving)
        self.equalizer_settings = mimo.EqualizerSettings(
            self.receive_streams, self.receiver.taps, self.receiver.linewidth / self.symbol_rate
        )
        with blaming("[receiver]"):
            mimo.Equalizer(self.frame, self.equalizer_settings)
        with blaming("waveform.sample_rate"):
            mimo.Modulator(self.frame, self.samples_per_symbol, self.roll_off)

    @property
    def detector(self) -> str:
        """As `MimoDetector` names it."""
        cancellation = self.receiver.cancellation or ("soft" if self.is_coded else "hard")
        is_soft = self.receiver.detector == "sic" and cancellation == "soft"
        return "soft-sic" if is_soft else self.receiver.detector

    @property
    def channel_names(self) -> list[str]:
        return [f"{MODES[c // 2]} {'XY'[c % 2]}" for c in range(self.transmit_streams)]

    @property
    def line_rate(self) -> float:
        return 2 * self.transmit_streams * self.symbol_rate

    @property
    def bandwidth(self) -> float:
        return (1 + self.roll_off) * self.symbol_rate

    @property
    def osnr_over_snr_db(self) -> float:
        """OSNR is the mean over the received modes, with the noise of both polarizations."""
        share = self.transmit_streams / self.receive_streams
        return float(10 * np.log10(share * self.symbol_rate / _OSNR_BANDWIDTH))

    def air_bits(self, words: Bits) -> Bits:
        return self.interleaver.interleave(self.codec.encoder().encode(words)).ravel()

    def word_llrs(self, air_llrs: Samples) -> Samples:
        return self.interleaver.deinterleave(air_llrs).reshape(-1, self.n)

    def test_pattern(self) -> Bits:
        """The words of the paper's test pattern."""
        if self.n != self.k:
            raise InputError("--prbs sends plain bits, so it needs code.family = none and no CRC")
        bits = delayed_prbs(self.transmit_streams, self.frame.data_symbols)
        return bits[: self.frame.payload_bits].reshape(self.frame_words, self.k)

    def waveform(
        self,
        transmissions: Iterable[Iterable[Bits]],
        samples_per_symbol: float,
        chunk: int = CHUNK_SAMPLES,
    ) -> Iterator[NDArray[Any]]:
        with blaming("sample rate"):
            modulator = mimo.Modulator(self.frame, samples_per_symbol, self.roll_off)
        for batches in transmissions:
            for words in batches:
                for frame in words.reshape(-1, self.frame_words, self.k):
                    yield modulator.process(self.air_bits(frame), last=False)
        yield modulator.process(np.empty(0, np.uint8))

    def transmit_chain(self) -> list[gr.basic_block]:
        return [
            bindings.encoder_block(self.codec.encoder()),
            bindings.interleaver(*self._interleaving),
            mimo.mimo_modulator(self.frame, self.samples_per_symbol, self.roll_off),
        ]

    def sync_block(self, sample_rate: float) -> mimo.mimo_sync:
        with blaming(f"a sample rate of {sample_rate:g} for {self.symbol_rate:g} symbols a second"):
            return mimo.mimo_sync(
                self.frame, self.equalizer_settings, sample_rate / self.symbol_rate, self.roll_off
            )

    def _receive_chain(self, sample_rate: float) -> ReceiveChain:
        sync, channels = self.sync_block(sample_rate), self.receive_streams
        detector = mimo.mimo_detector(self.frame, channels, self.detector, RECORDED_FRAMES)
        sent, frame_bytes = self.transmit_streams, -(-self.frame.payload_bits // 8)

        def measurements() -> Detected:
            record = detector.record()
            order, sinr, evm = (record[key].reshape(-1, sent) for key in ("order", "sinr", "evm"))
            decisions = record["decisions"].reshape(-1, frame_bytes)
            offset = sync.frequency_offset() * sample_rate
            return Detected(order, sinr, evm, decisions, record["symbols"], offset)

        return ReceiveChain(
            {
                "sync and detector": _Joined(sync, detector, channels),
                "deinterleaver": bindings.deinterleaver(*self._interleaving),
            },
            self.decoder_block(),
            sync,
            sync.clock_status,
            measurements,
        )


class _Joined(gr.hier_block2):
    """Two blocks with a stream for each channel between them, as one."""

    def __init__(self, sync: gr.basic_block, detector: gr.basic_block, channels: int) -> None:
        inputs = gr.io_signature(channels, channels, gr.sizeof_gr_complex)
        super().__init__("fsofec_mimo_receiver", inputs, gr.io_signature(1, 1, gr.sizeof_float))
        for port in range(channels):
            self.connect((self, port), (sync, port))
            self.connect((sync, port), (detector, port))
        self.connect(detector, self)


def mdm_link(link: LinkSpec, overrides: Iterable[str] | None = None) -> MdmLink:
    loaded = load_link(link, overrides)
    if not isinstance(loaded, MdmLink):
        raise InputError(f"{loaded.name} is not a DP-QPSK link, such as mdm-10x12")
    return loaded


LINK = MdmLink
