"""Links: a profile, and what both ends are built from."""

from .link import Link
from .loading import load_link
from .subcarrier import EnvelopeDetector

__all__ = ["EnvelopeDetector", "Link", "load_link"]
