"""Designing codes and frame patterns, and reading them from files."""

from .crc import crc_from
from .framing import frame_format
from .ldpc import ldpc_code
from .polar import polar_code
from .qc_ldpc import qc_ldpc_code
from .verdict import Verdict

__all__ = ["Verdict", "crc_from", "frame_format", "ldpc_code", "polar_code", "qc_ldpc_code"]
