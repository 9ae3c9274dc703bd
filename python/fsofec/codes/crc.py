"""CRCs by name or polynomial."""

from ..bindings import Crc
from ..errors import InputError, blaming, nearest

POLYNOMIALS = {
    "crc6": 0x61,
    "crc8": 0x107,
    "crc11": 0xE21,
    "crc16-ccitt": 0x11021,
    "crc16-ibm": 0x18005,
    "crc24a": 0x1864CFB,
    "crc24b": 0x1800063,
    "crc24c": 0x1B2B117,
    "crc32": 0x104C11DB7,
    "crc32c": 0x11EDC6F41,
}

CrcSpec = Crc | str | int | None


def crc_from(spec: CrcSpec, initial: int = 0, final_xor: int = 0) -> Crc:
    """A CRC from a name, a polynomial with its leading term, or "none"."""
    if isinstance(spec, Crc):
        return spec
    if spec is None or str(spec).lower() == "none":
        return Crc()
    polynomial = _polynomial(spec) if isinstance(spec, str) else spec
    for name, known in POLYNOMIALS.items():
        if known.bit_length() > 16 and polynomial == known ^ (1 << known.bit_length() - 1):
            raise InputError(
                f"CRC {polynomial:#x} lacks its leading term: write {known:#x} or {name}"
            )
    if not 0 < polynomial < 2**33:
        raise InputError(f"CRC {polynomial:#x} is not a polynomial of degree 1 to 32")
    with blaming(f"CRC {polynomial:#x}"):
        return Crc(polynomial, initial, final_xor)


def _polynomial(text: str) -> int:
    if text.lower() in POLYNOMIALS:
        return POLYNOMIALS[text.lower()]
    try:
        return int(text, 0)
    except ValueError:
        guess = nearest(text, [*POLYNOMIALS, "none"])
        raise InputError(f"unknown CRC '{text}'; did you mean '{guess}'?") from None
