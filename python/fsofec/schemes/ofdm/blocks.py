"""The OFDM blocks for users' flowgraphs."""

from gnuradio import gr

from ... import bindings
from ...bindings import ofdm
from ...errors import InputError
from ...link.loading import LinkSpec, load_link
from .channel import pulse_snr_offset_db, samples_per_symbol
from .link import OfdmLink

OfdmFormat = ofdm.OfdmFormat
ofdm_modulator = ofdm.ofdm_modulator
ofdm_demodulator = ofdm.ofdm_demodulator
front_end = ofdm.front_end


class OfdmChannel(gr.hier_block2):
    """A block that simulates an OFDM link's modulator and bandwidth, then fading and noise.

    The input is a float32 intensity from 0 to 1 at the link's sample rate. The output is a float32
    for each input.

    Args:
        link (default "indoor-ofdm"): An OFDM link, as a built-in link's name, a profile's path or
            the result of load_link().
        snr_db (default 15.0): The mean Es/N0 of the carriers, in dB.
        turbulence (default None): A Turbulence, or None for no fading.
        coherence_time (default 0.001): The lag in seconds at which the fading's autocovariance
            falls to 1/e.
        seed (default 0): The seed of the random numbers. The same seed gives the same output.
    """

    def __init__(
        self,
        link: LinkSpec = "indoor-ofdm",
        snr_db: float = 15.0,
        turbulence: bindings.Turbulence | None = None,
        coherence_time: float = 1e-3,
        seed: int = 0,
    ) -> None:
        link = load_link(link)
        if not isinstance(link, OfdmLink):
            raise InputError(f"the OFDM channel needs an OFDM link, and {link} is not one")
        port = gr.io_signature(1, 1, gr.sizeof_float)
        super().__init__("fsofec_ofdm_channel", port, port)
        rate = link.sample_rate
        self._offset_db = pulse_snr_offset_db(link, rate)
        self._front_end = front_end(rate, **link.front_end.model_dump())
        fading = turbulence or bindings.Turbulence(), coherence_time, seed
        self._air = bindings.fading_channel(
            rate, samples_per_symbol(link, rate), snr_db + self._offset_db, *fading
        )
        self.connect(self, self._front_end, self._air, self)

    def set_snr_db(self, snr_db: float) -> None:
        """Changes the carriers' mean Es/N0 to `snr_db`, in dB, also while the flowgraph runs."""
        self._air.set_snr_db(snr_db + self._offset_db)
