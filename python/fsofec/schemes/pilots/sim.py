"""Simulating a link with pilots."""

from typing import ClassVar

from ... import bindings
from ...arrays import Integers
from ...channel.air import Air
from ...codes.monte_carlo import bare_frame, noise_variance
from ...errors import InputError
from ...link import Link
from ...link.pulsed import pulsed
from ...sim.simulation import DesignPath, DesignPoint, PulseSimulation
from ...sim.trials import Trial, WaveformTrial, channel_seed
from .link import PilotLink


def symbol_path(link: Link, air: Air, snr_db: float) -> bindings.SymbolPath:
    assert isinstance(link, PilotLink)
    if link.subcarrier:
        raise InputError("a link with a subcarrier can be simulated only with --level waveform")
    # Where the channel is known and has no memory, neither pilots nor the bits' order matter.
    bare = link.csi == "genie" and not air.has_memory
    return bindings.SymbolPath(
        None if bare else link.interleaver,
        bare_frame(link.frame.payload) if bare else link.frame,
        link.modulation,
        air.fading_channel(link, link.slot_rate, snr_db),
        link.csi,
        2 * link.signal.power * noise_variance(snr_db),
    )


class SymbolTrial(Trial):
    """One sample a slot, with the clock and the frame timing known."""

    coded_bits = 410_000

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        if clock_offset_ppm:
            raise InputError("a clock offset needs --level waveform")
        self._path = symbol_path(link, air, snr_db)
        self._new_encoder = link.codec.encoder  # An inter-frame encoder remembers its last word.
        self._decoder = link.codec.decoder()

    def run(self, seed: int, codewords: int) -> Integers:
        self._path.restart(channel_seed(seed))
        return self._path.count_errors(self._new_encoder(), self._decoder, seed, codewords)


class PilotSimulation(PulseSimulation):
    levels: ClassVar = {"symbol": SymbolTrial, "waveform": WaveformTrial}

    def design_path(self, link: Link, air: Air, point: DesignPoint) -> DesignPath:
        if pulsed(link).subcarrier:
            raise InputError(
                "construct measures at symbol level, with no subcarrier: "
                "add --set waveform.subcarrier=0"
            )
        if point.capture:
            raise InputError("--capture measures OFDM carriers, so it needs such a --link")
        snr_db = point.default_snr_db if point.snr_db is None else point.snr_db
        return DesignPath(symbol_path(link, air, snr_db), snr_db)


SIMULATION = PilotSimulation()
