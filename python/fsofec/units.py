"""Numbers as people read them."""

import math

_PREFIXES = dict(zip(range(-12, 13, 3), ("p", "n", "u", "m", "", "k", "M", "G", "T"), strict=True))


def prefix(value: float) -> tuple[float, str]:
    """The power of 1000 that suits `value`, and its letter."""
    power = 3 * math.floor(math.log10(abs(value)) / 3 + 1e-6) if value else 0
    power = min(max(power, -12), 12)
    return 10.0**power, _PREFIXES[power]


def quantity(value: float, unit: str, digits: int = 3) -> str:
    scale, letter = prefix(value)
    return f"{float(f'{value / scale:.{digits}g}'):.{max(digits, 4)}g} {letter}{unit}"


def option_value(value: float) -> str:
    """As one types it: 62.5e6. Four digits are within what clock recovery pulls in."""
    scale, _ = prefix(value)
    return f"{value / scale:.4g}" + f"e{round(math.log10(scale))}" * (scale != 1)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
