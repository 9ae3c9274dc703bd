"""Rates of change, from a modem's totals."""

from collections import deque
from typing import Any

_SECONDS = 1.0
_DIRECTIONS = ("send", "receive")


class Throughput:
    """Adds each direction's bits a second and share of retries, over about the last second."""

    def __init__(self) -> None:
        self._earlier: deque[dict[str, Any]] = deque()

    def added_to(self, status: dict[str, Any]) -> dict[str, Any]:
        earlier, now = self._earlier, status["seconds"]
        if not earlier or earlier[-1]["seconds"] < now:
            earlier.append(status)
        while len(earlier) > 2 and now - earlier[1]["seconds"] >= _SECONDS:
            earlier.popleft()
        seconds = now - earlier[0]["seconds"]
        for name in _DIRECTIONS:
            own, before = status[name], earlier[0][name]
            own["throughput"] = 8 * (own["bytes"] - before["bytes"]) / seconds if seconds else 0.0
            words = max(1, own["codewords"] - before["codewords"])
            own["retry_share"] = (own["retries"] - before["retries"]) / words
        return status
