"""The code families that a profile's [code] section can name."""

from .base import Codec, CodeSection
from .ldpc import Ldpc
from .polar import Polar
from .uncoded import Uncoded

FAMILIES: dict[str, type[CodeSection]] = {"polar": Polar, "ldpc": Ldpc, "none": Uncoded}

__all__ = ["FAMILIES", "CodeSection", "Codec", "Ldpc", "Polar", "Uncoded"]
