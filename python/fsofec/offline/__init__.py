"""A link on files: payload to waveform, waveform through the channel, and capture to payload."""
