"""OOK, 2-PPM or BPSK in frames with a preamble, pilots and a block interleaver."""
