"""A test pattern in place of a payload."""

from typing import Protocol, runtime_checkable

from ..arrays import Bits
from ..errors import InputError
from ..link import Link
from ..link.transport import Message


@runtime_checkable
class _SendsPrbs(Protocol):
    def prbs_frame(self) -> Bits: ...


class PrbsMessage(Message):
    """The link's test pattern, which is the same in every frame."""

    def __init__(self, link: Link, frames: int = 1) -> None:
        if not isinstance(link, _SendsPrbs):
            raise InputError(f"{link.name} has no test pattern; --prbs goes with the mdm links")
        self._frame = link.prbs_frame()
        super().__init__(link, b"", frames * len(self._frame))

    def _words(self, first: int, end: int) -> Bits:
        return self._frame.take(range(first, end), axis=0, mode="wrap")
