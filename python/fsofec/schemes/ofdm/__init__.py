"""Real-valued OFDM for intensity modulation."""

# Public names, by the module that holds them.
NAMES: dict[str, str] = {
    ".schemes.ofdm.blocks": "OfdmFormat ofdm_modulator ofdm_demodulator front_end OfdmChannel",
}
