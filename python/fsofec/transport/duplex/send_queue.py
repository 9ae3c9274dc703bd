"""The packets that wait for the air, with each flow in a queue of its own."""

from collections import deque
from dataclasses import dataclass, field

from .wire import FRAGMENT_BYTES

_QUANTUM = 1514
# A burst may wait this long to drain, before the queue is cut to its target.
_BURST_SECONDS = 0.5
_LEAST_BYTES = 2**18
_MOST_TARGETS = 4


@dataclass
class _Flow:
    packets: deque[tuple[float, bytes]] = field(default_factory=deque)
    size: int = 0
    credit: int = _QUANTUM


class SendQueue:
    """Flows take turns, and one that has just woken goes first, as in RFC 8290.

    So a ping or a key stroke does not wait behind a download. The longest flow pays for an excess
    with its oldest packets, which tells its sender soonest.
    """

    def __init__(self) -> None:
        self.size = 0
        self.dropped = 0
        self._flows: dict[int, _Flow] = {}
        self._woken: deque[int] = deque()
        self._busy: deque[int] = deque()
        self._most = _LEAST_BYTES
        self._over_since: float | None = None

    def put(self, packet: bytes, flow: int, now: float) -> None:
        if flow not in self._flows:
            self._flows[flow] = _Flow()
            self._woken.append(flow)
        self._flows[flow].packets.append((now, packet))
        self._count(self._flows[flow], FRAGMENT_BYTES + len(packet))
        self._cut_to(self._most)

    def take(self, not_before: float) -> bytes | None:
        """The next packet. Those that came before `not_before` are dropped."""
        while turns := self._woken or self._busy:
            flow = self._flows[turns[0]]
            if flow.credit <= 0:
                flow.credit += _QUANTUM
                self._busy.append(turns.popleft())
            elif flow.packets:
                arrival, packet = self._oldest_of(flow)
                if arrival >= not_before:
                    flow.credit -= FRAGMENT_BYTES + len(packet)
                    return packet
                self.dropped += 1
            elif turns is self._woken:
                # Or else a flow that always just runs dry would starve the others.
                self._busy.append(turns.popleft())
            else:
                del self._flows[turns.popleft()]
        return None

    def hold_to(self, target: float, now: float) -> None:
        """Cut a queue that has stood above so many bytes for longer than a burst."""
        self._most = max(_LEAST_BYTES, int(_MOST_TARGETS * target))
        if self.size < target / 2 or (self.size <= target and not self._is_standing(now)):
            self._over_since = None
        elif self._over_since is None:
            self._over_since = now
        elif self._is_standing(now):
            self._cut_to(target)

    def pause(self) -> None:
        """The link is down, so the queue's length says nothing about its senders."""
        self._over_since = None

    def _is_standing(self, now: float) -> bool:
        return self._over_since is not None and now - self._over_since > _BURST_SECONDS

    def _cut_to(self, size: float) -> None:
        while self.size > size:
            longest = max(self._flows.values(), key=lambda flow: flow.size)
            # One packet may be longer than the target of a slow link.
            if len(longest.packets) == 1 and self.size <= self._most:
                return
            self._oldest_of(longest)
            self.dropped += 1

    def _oldest_of(self, flow: _Flow) -> tuple[float, bytes]:
        arrival, packet = flow.packets.popleft()
        self._count(flow, -FRAGMENT_BYTES - len(packet))
        return arrival, packet

    def _count(self, flow: _Flow, size: int) -> None:
        flow.size += size
        self.size += size
