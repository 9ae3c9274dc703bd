from enum import IntEnum


class Verdict(IntEnum):
    """What a decoder knows about a word that it returns.

    PASSED means that the CRC or the parity checks hold. FAILED means that they do not, and the bits
    are a best guess. ERASED means that the LLRs held too little information for a full decode.
    UNCHECKED means that the code has no check, as a polar code without a CRC. A decoder block's
    "verdict" tag holds the name in lower case.
    """

    PASSED = 0
    FAILED = 1
    ERASED = 2
    UNCHECKED = 3
