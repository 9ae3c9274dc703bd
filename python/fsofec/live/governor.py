"""Trading error correction for time when the receiver falls behind."""

import time
from collections.abc import Callable

# Each further tenth of the inbox cuts the effort to a quarter, so it is least long before a drop.
_FILL_PER_STEP = 0.1
_CALM_FILL = 0.04
_CALM_SECONDS = 3.0


class Governor:
    def __init__(
        self,
        full_effort: int,
        set_effort: Callable[[int], None],
        say: Callable[[str], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._efforts = [full_effort]
        while self._efforts[-1] > 1:
            self._efforts.append(max(1, self._efforts[-1] // 4))
        self._set_effort = set_effort
        self._say = say
        self._clock = clock
        self._step = 0
        self._calm_since = clock()

    def observe(self, fill: float) -> None:
        """`fill` is the share of the inbox that is taken."""
        now = self._clock()
        if fill > _CALM_FILL:
            self._calm_since = now
        needed = min(int(fill / _FILL_PER_STEP), len(self._efforts) - 1)
        if needed > self._step:
            self._change(needed, "falling behind: list size or iterations lowered to")
        elif self._step and now - self._calm_since > _CALM_SECONDS:
            self._calm_since = now
            self._change(self._step - 1, "caught up: list size or iterations raised to")

    def _change(self, step: int, reason: str) -> None:
        self._step = step
        self._set_effort(self._efforts[step])
        self._say(f"{reason} {self._efforts[step]} of {self._efforts[0]}")
