"""What a link's code would have made of the measured soft values.

Bits that were XORed with a known sequence before sending, and whose LLRs had their signs turned
by it afterwards, would have met the same noise. Any bits become codewords in that way.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Samples
from ...codes import Verdict
from ...codes.threads import on_threads
from ...errors import blaming
from ...link import Link
from ..store import Spool

_LARGEST_BLOCK = 1 << 22
_BATCH_BITS = 1 << 19
_LARGEST_LLR = 1e3


@dataclass(frozen=True)
class Decoded:
    """Each codeword's bits were spread among those of `depth` codewords."""

    codewords: int
    failed: int
    depth: int


def decode(link: Link, margins: Spool[np.float32], scale: float) -> Decoded:
    """`margins` times `scale` are LLRs, positive for the bit that was sent."""
    n, total = link.n, len(margins) // link.n
    depth = max(1, min(link.framing.interleaved_words, total, _LARGEST_BLOCK // n))
    with blaming("the decoder"):
        decoder = on_threads(link.codec.decoder, link.profile.receiver.threads)
    encoder, random = link.codec.encoder(), np.random.default_rng(0)
    done = failed = 0
    while done < total:
        # The last block takes in what is left over, so that none is shallower than the link's.
        blocks = min(max(1, _BATCH_BITS // (depth * n)), (total - done) // depth - 1)
        rows = depth if blocks > 0 else total - done
        count = rows * max(blocks, 1)
        air = margins.read(done * n, (done + count) * n).reshape(-1, n, rows)
        own = _dealt(air, random).reshape(count, n)
        for first in range(0, count, step := max(1, _BATCH_BITS // n)):
            llrs = np.clip(
                own[first : first + step] * np.float32(scale), -_LARGEST_LLR, _LARGEST_LLR
            )
            words = random.integers(0, 2, (len(llrs), link.k), np.uint8)
            decoded, verdicts = decoder.decode(np.where(encoder.encode(words), llrs, -llrs))
            is_lost = np.isin(verdicts, (Verdict.FAILED, Verdict.ERASED))
            failed += int(np.count_nonzero(is_lost | (decoded != words).any(axis=1)))
        done += count
    return Decoded(total, failed, depth)


def _dealt(air: Samples, random: np.random.Generator) -> Samples:
    """Blocks of columns become blocks of codewords. Each column starts at a random codeword,
    or else one codeword might get only the weakest bit of every symbol."""
    _, n, rows = air.shape
    columns, starts = random.permutation(n), random.integers(0, rows, n)
    return np.stack([air[:, columns, (starts + row) % rows] for row in range(rows)], axis=1)
