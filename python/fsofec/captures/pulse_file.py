"""How a response file says which pulse it is the answer to: by the name of its channel."""

import re


def pulse_channel(values_per_symbol: int) -> str:
    return f"pulse_of_{values_per_symbol}_values"


def pulse_values(channel: str) -> int | None:
    """For how many of the file's values the light was on, if it says."""
    named = re.fullmatch(r"pulse_of_([1-9]\d{0,3})_values", channel)
    return int(named[1]) if named else None
