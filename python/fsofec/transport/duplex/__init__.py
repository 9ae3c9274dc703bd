"""Packets both ways over words that may be lost: a queue, acknowledgements and repeats."""
