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
    """The link's front end, fading, and the noise that gives its carriers a mean Es/N0."""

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
        self._air.set_snr_db(snr_db + self._offset_db)
