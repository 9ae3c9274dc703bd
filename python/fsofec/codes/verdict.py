from enum import IntEnum


class Verdict(IntEnum):
    """What a decoder knows about a word. A decoder block's tag holds the name in lower case."""

    PASSED = 0
    FAILED = 1
    ERASED = 2
    UNCHECKED = 3
