"""The universal partial order: what holds of a polar code's bit channels on any channel.

Setting a bit of the index, or moving a set bit up, makes a channel more reliable.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from ..arrays import Integers


def index_bits(n: int) -> Integers:
    """A row for each index, with its lowest bit first."""
    return np.asarray(np.arange(n)[:, None] >> np.arange(n.bit_length() - 1) & 1)


def open_pairs(n: int) -> Integers:
    """The pairs (a, b), a < b, of which the partial order ranks neither above the other."""
    ones_from_the_top = np.cumsum(index_bits(n)[:, ::-1], axis=1)
    ahead = np.zeros((n, n), bool)
    for ones in ones_from_the_top.T:
        ahead |= ones[:, None] > ones
    return np.argwhere(np.triu(ahead))


def obeying(order: Integers) -> Integers:
    """`order`, with each index held back until all that the partial order puts below it are out."""
    n = len(order)
    rank = np.argsort(order).tolist()
    waiting = [0] * n
    for index in range(n):
        for better in _next_better(index, n):
            waiting[better] += 1
    ready, placed = [(rank[0], 0)], []
    while ready:
        _, index = heapq.heappop(ready)
        placed.append(index)
        for better in _next_better(index, n):
            waiting[better] -= 1
            if waiting[better] == 0:
                heapq.heappush(ready, (rank[better], better))
    return np.array(placed)


def _next_better(index: int, n: int) -> Iterator[int]:
    if index % 2 == 0:
        yield index + 1
    for bit in range(n.bit_length() - 2):
        if index >> bit & 3 == 1:
            yield index + (1 << bit)
