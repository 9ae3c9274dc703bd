"""The code families that a profile's [code] section can name."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from .. import bindings
from ..codes import crc_from, ldpc_code, polar_code
from ..codes.polar import CONSTRUCTIONS
from ..codes.weight import DEFAULT_BETA
from ..errors import InputError
from .section import Section

Length = Annotated[int, Field(ge=1, le=65536)]
Word32 = Annotated[int, Field(ge=0, lt=2**32)]


@dataclass(frozen=True)
class Codec:
    """Makes encoders and decoders, since each thread needs its own."""

    n: int
    k: int
    encoder: Callable[[], bindings.Encoder]
    decoder: Callable[[], bindings.Decoder]


class CodeSection(Section):
    family: str = "polar"
    crc: str | int = "none"
    crc_initial: Word32 = 0
    crc_final_xor: Word32 = 0

    # Keys that hold a file name, unless they hold one of the listed words.
    file_keys: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    # Overriding one of these keys voids what the profile says of the listed ones.
    voids: ClassVar[Mapping[str, tuple[str, ...]]] = {}

    @abstractmethod
    def build(self, skip_hopeless: bool) -> Codec: ...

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

    def _check(self) -> bindings.Crc:
        return crc_from(self.crc, self.crc_initial, self.crc_final_xor)


class Polar(CodeSection):
    n: Length = 2048
    k: Length = 1000
    crc: str | int = "crc24c"
    construction: str = "ga"
    design_snr_db: float = 5.0
    design_rytov: Annotated[float, Field(ge=0)] = 0.0
    beta: float = DEFAULT_BETA
    systematic: bool = False
    bit_reversed: bool = True
    list_size: Annotated[int, Field(ge=1, le=64)] = 32
    adaptive: bool = True

    file_keys: ClassVar = {"construction": tuple(CONSTRUCTIONS)}

    def build(self, skip_hopeless: bool) -> Codec:
        code = polar_code(
            self.n,
            self.k,
            self._check(),
            self.construction,
            self.design_snr_db,
            self.systematic,
            self.bit_reversed,
            self.beta,
            self.design_rytov,
        )
        return Codec(
            code.n,
            code.k,
            lambda: bindings.PolarEncoder(code),
            lambda: bindings.PolarDecoder(code, self.list_size, self.adaptive, skip_hopeless),
        )


class Ldpc(CodeSection):
    matrix: str = "regular"
    n: Length | None = None
    k: Length | None = None
    column_weight: Annotated[int, Field(ge=2, le=16)] = 3
    seed: Word32 = 1
    decoder: Literal["sum-product", "layered"] = "sum-product"
    iterations: Annotated[int, Field(ge=1, le=10000)] = 50

    file_keys: ClassVar = {"matrix": ("regular",)}
    voids: ClassVar = {"matrix": ("n", "k")}

    def build(self, skip_hopeless: bool) -> Codec:
        code = ldpc_code(self.matrix, self.n, self.k, self._check(), self.column_weight, self.seed)
        return Codec(
            code.n,
            code.k,
            lambda: bindings.LdpcEncoder(code),
            lambda: bindings.LdpcDecoder(code, self.decoder, self.iterations, skip_hopeless),
        )


class Uncoded(CodeSection):
    n: Length | None = None
    k: Length | None = None

    def build(self, skip_hopeless: bool) -> Codec:
        crc = self._check()
        k = self.k or (self.n or 2048) - crc.width
        if k < 1 or self.n not in (None, k + crc.width):
            raise InputError(f"with no code, n must be k plus the {crc.width} CRC bits")
        return Codec(
            k + crc.width,
            k,
            lambda: bindings.UncodedEncoder(k, crc),
            lambda: bindings.UncodedDecoder(k, crc),
        )


FAMILIES: dict[str, type[CodeSection]] = {"polar": Polar, "ldpc": Ldpc, "none": Uncoded}
