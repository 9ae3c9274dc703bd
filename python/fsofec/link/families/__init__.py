"""The code families that a profile's [code] section can name."""

from .base import Codec, CodeSection, Family
from .ldpc import Ldpc
from .polar import Polar
from .qc_ldpc import QcLdpc
from .uncoded import Uncoded

FAMILIES: dict[str, type[Family]] = {
    "polar": Polar,
    "ldpc": Ldpc,
    "qc-ldpc": QcLdpc,
    "none": Uncoded,
}

__all__ = ["FAMILIES", "CodeSection", "Codec", "Family", "Ldpc", "Polar", "QcLdpc", "Uncoded"]
