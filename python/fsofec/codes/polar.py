"""Polar codes from a construction method or a file."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..arrays import Integers
from ..bindings import PolarCode
from ..errors import InputError, nearest
from .crc import CrcSpec, crc_from
from .monte_carlo import monte_carlo
from .polar_file import read_positions
from .reliability import bhattacharyya, gaussian_approximation
from .weight import DEFAULT_BETA, polarization_weight, stpo_beta

MAX_LENGTH = 32768


@dataclass(frozen=True)
class Design:
    """What the construction methods work from."""

    n: int
    snr_db: float = 5.0
    beta: float = DEFAULT_BETA
    rytov: float = 0.0

    def __post_init__(self) -> None:
        n = self.n
        if not 2 <= n <= MAX_LENGTH or n & (n - 1):
            closest = min((2**power for power in range(1, 16)), key=lambda valid: abs(valid - n))
            raise InputError(
                f"n must be a power of two up to {MAX_LENGTH}, such as {closest}, not {n}"
            )
        if not -30 <= self.snr_db <= 40:
            raise InputError(f"design_snr_db must be from -30 to 40, not {self.snr_db}")


CONSTRUCTIONS: dict[str, Callable[[Design], Integers]] = {
    "ga": lambda design: gaussian_approximation(design.n, design.snr_db),
    "bhattacharyya": lambda design: bhattacharyya(design.n, design.snr_db),
    "pw": lambda design: polarization_weight(design.n, design.beta),
    "stpo": lambda design: polarization_weight(design.n, stpo_beta(design.n, design.snr_db)),
    "monte-carlo": lambda design: monte_carlo(design.n, design.snr_db, design.rytov),
}


def polar_code(
    n: int = 2048,
    k: int = 1000,
    crc: CrcSpec = "crc24c",
    construction: str | Path = "ga",
    design_snr_db: float = 5.0,
    systematic: bool = False,
    bit_reversed: bool = True,
    beta: float = DEFAULT_BETA,
    design_rytov: float = 0.0,
) -> PolarCode:
    """A polar code with `k` information bits, the CRC not counted."""
    check = crc_from(crc)
    count = k + check.width
    design = Design(n, design_snr_db, beta, design_rytov)
    if k < 1 or count > n:
        raise InputError(
            f"k must be from 1 to {n - check.width} (n less {check.width} CRC bits), not {k}"
        )
    if isinstance(construction, str) and construction in CONSTRUCTIONS:
        positions = CONSTRUCTIONS[construction](design)[n - count :].tolist()
    elif Path(construction).suffix or Path(construction).is_file():
        positions = read_positions(Path(construction), n, count)
    else:
        name = Path(construction).name
        raise InputError(
            f"construction '{name}' is neither a method nor a file; "
            f"did you mean '{nearest(name, CONSTRUCTIONS)}'?"
        )
    return PolarCode(n, positions, check, systematic, bit_reversed)
