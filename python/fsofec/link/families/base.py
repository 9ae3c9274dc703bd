"""What every code family gives a link."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import Field

from ... import bindings
from ...codes import crc_from
from ..section import Section

Length = Annotated[int, Field(ge=1, le=65536)]
Word32 = Annotated[int, Field(ge=0, lt=2**32)]


@dataclass(frozen=True)
class Codec:
    """Makes encoders and decoders, since each thread needs its own.

    `positions` is where a word's bits stand in its codeword, if they all do.
    """

    n: int
    k: int
    encoder: Callable[[], bindings.Encoder]
    decoder: Callable[[], bindings.Decoder]
    positions: Sequence[int] | None = None


class CodeSection(Section):
    """A profile's [code]: one of the families, or a code that a scheme's standard fixes."""

    # Keys that hold a file name, unless they hold one of the listed words.
    file_keys: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    # Overriding one of these keys voids what the profile says of the listed ones.
    voids: ClassVar[Mapping[str, tuple[str, ...]]] = {}

    def build(self, skip_hopeless: bool) -> Codec:
        """A scheme whose code depends on other sections builds it in its link instead."""
        raise NotImplementedError

    @classmethod
    def with_paths_in(cls, keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
        files = {
            key: str(folder / keys[key])
            for key, words in cls.file_keys.items()
            if isinstance(keys.get(key), str) and keys[key] not in words
        }
        return {**keys, **files}

    def files(self) -> dict[str, Path]:
        """The keys that name a file."""
        values = {key: getattr(self, key) for key in self.file_keys}
        return {key: Path(name) for key, name in values.items() if name not in self.file_keys[key]}


class Family(CodeSection):
    family: str = "polar"
    crc: str | int = "none"
    crc_initial: Word32 = 0
    crc_final_xor: Word32 = 0

    def _check(self) -> bindings.Crc:
        return crc_from(self.crc, self.crc_initial, self.crc_final_xor)
