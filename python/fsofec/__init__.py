"""Forward error correction for free-space optical links."""
