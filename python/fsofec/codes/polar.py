"""Polar codes from a construction method or a file."""

from pathlib import Path

from ..bindings import PolarCode
from ..errors import InputError, nearest
from .crc import CrcSpec, crc_from
from .polar_file import read_positions
from .reliability import bhattacharyya, gaussian_approximation

MAX_LENGTH = 32768
CONSTRUCTIONS = {"ga": gaussian_approximation, "bhattacharyya": bhattacharyya}


def polar_code(
    n: int = 2048,
    k: int = 1000,
    crc: CrcSpec = "crc24c",
    construction: str | Path = "ga",
    design_snr_db: float = 5.0,
    systematic: bool = False,
    bit_reversed: bool = True,
) -> PolarCode:
    """A polar code with `k` information bits, the CRC not counted."""
    check = crc_from(crc)
    count = k + check.width
    if not 2 <= n <= MAX_LENGTH or n & (n - 1):
        closest = min((2**power for power in range(1, 16)), key=lambda valid: abs(valid - n))
        raise InputError(f"n must be a power of two up to {MAX_LENGTH}, such as {closest}, not {n}")
    if k < 1 or count > n:
        raise InputError(
            f"k must be from 1 to {n - check.width} (n less {check.width} CRC bits), not {k}"
        )
    if not -30 <= design_snr_db <= 40:
        raise InputError(f"design_snr_db must be from -30 to 40, not {design_snr_db}")
    if isinstance(construction, str) and construction in CONSTRUCTIONS:
        positions = CONSTRUCTIONS[construction](n, design_snr_db)[n - count :].tolist()
    elif Path(construction).suffix or Path(construction).is_file():
        positions = read_positions(Path(construction), n, count)
    else:
        name = Path(construction).name
        raise InputError(
            f"construction '{name}' is neither a method nor a file; "
            f"did you mean '{nearest(name, CONSTRUCTIONS)}'?"
        )
    return PolarCode(n, positions, check, systematic, bit_reversed)
