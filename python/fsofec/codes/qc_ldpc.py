"""Our quasi-cyclic LDPC codes, of 18,432 bits. scripts/design_qc_codes.py makes such codes."""

from functools import cache
from pathlib import Path

import numpy as np

from ..bindings import QcLdpcCode
from ..errors import InputError

# A frame's header names the rate by its place here, so a new one goes at the end.
RATES = ("1/4", "1/3", "1/2", "2/3", "3/4", "5/6")
_LIFT = 768


@cache
def qc_ldpc_code(rate: str = "1/2") -> QcLdpcCode:
    if rate not in RATES:
        raise InputError(f"the rate must be one of {', '.join(RATES)}, not {str(rate)[:40]!r}")
    path = Path(__file__).with_name("quasi_cyclic") / f"{rate.replace('/', '-')}.txt"
    return QcLdpcCode(np.loadtxt(path, int).tolist(), _LIFT)
