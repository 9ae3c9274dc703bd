"""The list of schemes, and the only way to their code.

A scheme is a package. Its `__init__.py` holds `SCHEME`, and its `profiles` folder any built-in
links. Each layer loads its own module of the package on first use, so start-up stays quick.
"""

from collections.abc import Mapping
from importlib import import_module, util
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

# A name, and its package. One that starts with a dot lies within this package.
SCHEMES = {
    "pilots": ".schemes.pilots",
    "resilient": ".schemes.resilient",
    "oicets": ".schemes.oicets",
    "ofdm": ".schemes.ofdm",
    "mdm": ".schemes.mdm",
    "ccsds-hpe": ".schemes.ccsds_hpe",
    "sda-oct": ".schemes.sda_oct",
}

DEFAULT_LINK = "terrestrial-polar"
PLAIN_LAYOUT = "plain"

Layer = Literal["link", "envelope", "payload", "channel", "files", "sim", "report"]
_ENTRIES = {
    "link": "LINK",
    "envelope": "ENVELOPE",
    "payload": "PAYLOAD",
    "channel": "CHANNEL",
    "files": "FILES",
    "sim": "SIMULATION",
    "report": "REPORTER",
}


class Candidate(NamedTuple):
    """A receiver that `rx` tries on a capture whose link is not known. Low ranks go first.

    If it tells several built-in links apart, `variants` has their names.
    """

    link: str
    overrides: tuple[str, ...] = ()
    rank: int = 10
    variants: tuple[str, ...] = ()


class Benchmark(NamedTuple):
    """A receiver that `fsofec bench` times, and the `stages` of it that are also timed alone."""

    link: str
    snr_db: float
    scintillation_index: float = 0.0
    stages: tuple[str, ...] = ()
    overrides: tuple[str, ...] = ()
    label: str = ""


class Scheme(NamedTuple):
    """What is known of a scheme before any of its code is loaded."""

    # The pairs of waveform.modulation and frame.layout that choose it.
    formats: tuple[tuple[str, str], ...]
    # By the module that holds them.
    public_names: Mapping[str, str] = MappingProxyType({})
    # Short names of a profile's numeric keys, for `sim --vary`.
    short_keys: Mapping[str, str] = MappingProxyType({})
    # Built-in links that are not mentioned here are tried too, as they are.
    candidates: tuple[Candidate, ...] = ()
    benchmarks: tuple[Benchmark, ...] = ()
    # The built-in link for time tags that come with no --link.
    time_tag_link: str = ""


def schemes() -> dict[str, Scheme]:
    return {name: import_module(package, __package__).SCHEME for name, package in SCHEMES.items()}


def formats() -> dict[tuple[str, str], str]:
    """The scheme for each pair of waveform.modulation and frame.layout."""
    return {pair: name for name, scheme in schemes().items() for pair in scheme.formats}


def public_names() -> dict[str, str]:
    return {
        f"{SCHEMES[name]}.{module}": names
        for name, scheme in schemes().items()
        for module, names in scheme.public_names.items()
    }


def short_keys() -> dict[str, str]:
    return {short: key for own in schemes().values() for short, key in own.short_keys.items()}


def built_in_links() -> dict[str, Path]:
    """Their profiles, in the order of their names."""
    packages = (import_module(package, __package__) for package in SCHEMES.values())
    paths = (path for own in packages for path in Path(own.__path__[0]).glob("profiles/*.toml"))
    return dict(sorted((path.stem, path) for path in paths))


def candidates() -> list[Candidate]:
    """In the order in which they are tried."""
    stated = [candidate for scheme in schemes().values() for candidate in scheme.candidates]
    known = {name for own in stated if not own.overrides for name in (own.link, *own.variants)}
    others = [Candidate(name) for name in built_in_links() if name not in known]
    return sorted(stated + others, key=lambda candidate: (candidate.rank, candidate.link))


def time_tag_link() -> str:
    return next(own.time_tag_link for own in schemes().values() if own.time_tag_link)


def benchmarks() -> list[Benchmark]:
    return [benchmark for scheme in schemes().values() for benchmark in scheme.benchmarks]


def part_of(scheme: str, layer: Layer, default: object = None) -> Any:  # noqa: ANN401
    """What a scheme gives a layer, or `default` if it has no module for that layer."""
    module = f"{SCHEMES[scheme]}.{layer}"
    if default is not None and util.find_spec(module, __package__) is None:
        return default
    return getattr(import_module(module, __package__), _ENTRIES[layer])
