"""Quasi-cyclic LDPC codes: ours, 5G's, or that of a file.

Ours have 18,432 bits, and scripts/design_qc_codes.py makes such codes.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np

from ..bindings import QcLdpcCode
from ..errors import InputError, blaming
from .crc import CrcSpec, crc_from
from .matrix_file import BaseMatrix, read_base_matrix
from .nr_ldpc import GRAPHS, nr_base_matrix

# A frame's header names the rate by its place here, so a new one goes at the end.
RATES = ("1/4", "1/3", "1/2", "2/3", "3/4", "5/6")
DEFAULT_RATE = "1/2"
OWN_MATRIX = "fsofec"
MATRICES = (OWN_MATRIX, *GRAPHS)
_LIFT = 768


def qc_ldpc_code(
    rate: str = DEFAULT_RATE,
    matrix: str | Path = OWN_MATRIX,
    lift: int | None = None,
    punctured: Sequence[int] | None = None,
    shortened: Sequence[int] = (),
    n: int | None = None,
    k: int | None = None,
    crc: CrcSpec = None,
) -> QcLdpcCode:
    """Returns a quasi-cyclic LDPC code as a QcLdpcCode: a built-in one, 5G NR's or a file's.

    Args:
        rate (default "1/2"): It picks one of this module's codes of 18,432 bits: "1/4", "1/3",
            "1/2", "2/3", "3/4" or "5/6". A 5G code is cut to any fraction, unless `n` is given.
            With a file, leave it out.
        matrix (default "fsofec"): "fsofec" for this module's codes, "nr-bg1" or "nr-bg2" for 5G's
            base graphs, or the path of a file with a base matrix of shifts.
        lift (default None): The lifting size in bits. None means the matrix's own; 5G's follows
            from `k`.
        punctured (default None): The columns of the base matrix, counted from 0, that are not sent.
            None means the matrix's own.
        shortened (default ()): The information columns that are zero, and not sent.
        n (default None): The bits that are sent. A smaller one than the code's punctures the last
            parity bits.
        k (default None): The information bits, the CRC not counted. A smaller one than the code's
            shortens the last of them.
        crc (default None): A name such as "crc16-ccitt", "crc24c" or "crc32", a polynomial with its
            leading term such as 0x11021, a Crc, or None for no CRC.
    """
    check = crc_from(crc)
    if 0 in (lift, n, k):
        raise InputError("lift, n and k must be at least 1")
    if matrix == OWN_MATRIX:
        base = _own_matrix(rate)
    elif matrix in GRAPHS:
        base = nr_base_matrix(str(matrix), lift, k and k + check.width)
    elif rate != DEFAULT_RATE:
        raise InputError(f"matrix {matrix} has a rate of its own; change it with n, k or punctured")
    else:
        base = read_base_matrix(Path(matrix))
    lift = lift or base.lift
    if lift is None:
        raise InputError(f"matrix {matrix} does not give its lifting size, so give lift")
    # WiMAX scales such a shift down, and 5G takes its remainder.
    if (largest := max(map(max, base.rows))) >= lift:
        raise InputError(
            f"matrix {matrix} has a shift of {largest}, and the lifting size is only {lift}; "
            "give the shifts for that size"
        )
    unsent = (base.punctured or []) if punctured is None else punctured
    with blaming(f"matrix {matrix}"):
        if n is None and matrix in GRAPHS:
            bits = k + check.width if k else (GRAPHS[str(matrix)] - len(shortened)) * lift
            n = math.ceil(bits / _fraction(rate))
        return QcLdpcCode(base.rows, lift, unsent, shortened, n or 0, k or 0, check)


@cache
def _own_matrix(rate: str) -> BaseMatrix:
    if rate not in RATES:
        raise InputError(f"the rate must be one of {', '.join(RATES)}, not {str(rate)[:40]!r}")
    path = Path(__file__).with_name("quasi_cyclic") / f"{rate.replace('/', '-')}.txt"
    return BaseMatrix(np.loadtxt(path, int).tolist(), _LIFT, [0])


def _fraction(rate: str) -> Fraction:
    try:
        # An exponent could make a number of any size.
        if "e" not in (text := str(rate).lower()) and Fraction(1, 100) <= Fraction(text) < 1:
            return Fraction(text)
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(f"the rate must be a fraction below 1, such as 2/3, not {str(rate)[:40]!r}")
