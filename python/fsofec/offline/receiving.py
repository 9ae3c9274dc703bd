"""Decoding captures with the link that is named, that they carry, or that is recognised."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..captures import Capture
from ..captures.recording import Recording
from ..errors import InputError
from ..link import Link, load_link
from ..progress import ProgressBar, Warn
from ..receive.reception import Reception
from . import recover
from .carried import carried_link
from .recognition import is_heard, recognise
from .sample_files import sample_files_of


@dataclass(frozen=True)
class Decoded:
    reception: Reception
    parts: list[Recording]
    warnings: list[str]


@dataclass(frozen=True)
class Receiving:
    """`prepare` makes a link's empty Reception, or raises InputError if the link does not suit."""

    captures: Sequence[Capture]
    channel: str | None
    sample_rate: float | None
    prepare: Callable[[Link], Reception]
    bar: ProgressBar

    def with_link(self, link: Link) -> Decoded:
        reception = self.prepare(link)
        warnings: list[str] = []
        parts = self._parts(link, warnings.append)
        with self.bar("decoding") as progress:
            recover.decode(reception, parts, progress)
        return Decoded(reception, parts, warnings)

    def with_any_link(self, overrides: Sequence[str], note: Warn, warn: Warn) -> Decoded:
        """If no link is recognised, the outcome is that of the carried or the default one."""
        link = carried_link(self.captures, overrides, warn)
        if link:
            note(f"link: {link.name}, from the profile in the capture")
        first: Decoded | InputError
        try:
            link = link or load_link(overrides=overrides)
            first = self.with_link(link)
            if first.reception.complete or is_heard(first.reception):
                return first
        except InputError as error:
            # An option may suit only the right link, as --without-fec does.
            first = error
        with self.bar("looking for the link"):
            found = recognise(self._parts, overrides, link)
        if found:
            note(f"link: recognised the signal of {found.options}")
            return self.with_link(load_link(found.name, found.overrides))
        if isinstance(first, InputError):
            raise first
        return first

    def _parts(self, link: Link, warn: Warn = lambda _: None) -> list[Recording]:
        return [
            part
            for capture in self.captures
            for part in sample_files_of(link).received(
                capture, link, self.channel, self.sample_rate, warn
            )
        ]
