"""OOK or 2-PPM in frames with a preamble, pilots and a block interleaver."""
