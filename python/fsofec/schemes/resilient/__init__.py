"""OOK with long codes, spread over many fades by a convolutional interleaver."""
