"""The registry of dialects, and choosing one for the instrument that answers."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Generic, TypeVar

from ..errors import InputError, blaming
from . import keysight, rigol, tektronix
from .awg import Awg
from .connection import connect, excerpt
from .instrument import MAX_CHANNEL, Instrument
from .scope import Scope

Kind = TypeVar("Kind", bound=Instrument)


class Dialects(Generic[Kind]):
    def __init__(self, kind: str, classes: Mapping[str, type[Kind]]) -> None:
        self._kind = kind
        self._classes = classes

    def spoken_by(self, identity: str) -> str:
        for name, dialect in self._classes.items():
            if re.match(dialect.models, identity, re.IGNORECASE):
                return name
        raise InputError(
            f"{excerpt(identity)} is no {self._kind} that fsofec knows; if it takes the commands "
            f"of one, give --dialect: {', '.join(self._classes)}"
        )

    @contextmanager
    def open(
        self, resource: str, dialect: str | None, channel: int, timeout: float
    ) -> Iterator[tuple[Kind, str]]:
        """Yield the instrument and its answer to *IDN?."""
        if dialect is not None and dialect not in self._classes:
            raise InputError(
                f"--dialect must be one of {', '.join(self._classes)}, not {dialect!r}"
            )
        if type(channel) is not int or not 1 <= channel <= MAX_CHANNEL:
            raise InputError(f"--channel must be from 1 to {MAX_CHANNEL}, not {channel!r}")
        with connect(resource, timeout) as connection:
            with blaming(resource):
                identity = connection.ask("*IDN?")
                chosen = self._classes[dialect or self.spoken_by(identity)]
            yield chosen(connection, channel), identity


AWGS = Dialects[Awg](
    "generator",
    {"keysight": keysight.Trueform, "tektronix": tektronix.TektronixAwg, "rigol": rigol.RigolAwg},
)
SCOPES = Dialects[Scope](
    "scope",
    {
        "keysight": keysight.InfiniiVision,
        "keysight-infiniium": keysight.Infiniium,
        "tektronix": tektronix.TektronixScope,
        "rigol": rigol.RigolScope,
    },
)
