"""Links: a profile, and the transmitter, receiver and file transport that are built from it."""

from .hier_blocks import Receiver, Transmitter
from .link import Link
from .loading import load_link
from .subcarrier import EnvelopeDetector

__all__ = ["EnvelopeDetector", "Link", "Receiver", "Transmitter", "load_link"]
