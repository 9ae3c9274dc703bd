"""Real-valued OFDM for intensity modulation."""

# Public names, by the module that holds them.
NAMES: dict[str, str] = {}
