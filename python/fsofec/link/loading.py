"""From a link's name or file to the Link of its scheme."""

from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

from ..errors import InputError
from ..registry import DEFAULT_LINK
from .link import Link
from .profile import link_class, load_profile
from .schema import Profile

LinkSpec = Link | str | Path
LinkType = TypeVar("LinkType", bound=Link)


def build_link(name: str, profile: Profile) -> Link:
    return link_class(profile.waveform.modulation, profile.frame.layout)(name, profile)


def load_as(kind: type[LinkType], link: LinkSpec, overrides: Iterable[str] = ()) -> LinkType:
    """For what serves only one scheme."""
    if not isinstance(loaded := load_link(link, overrides), kind):
        raise InputError(f"this needs a link with frame.layout '{kind.scheme}', unlike {loaded}")
    return loaded


def load_link(link: LinkSpec = DEFAULT_LINK, overrides: Iterable[str] | None = None) -> Link:
    """Returns a link, which is one complete choice of modulation, frames and code.

    The link has `n` and `k` (the bits in a codeword and in a word), `depth` (the codewords in a
    frame), `symbol_rate` and `sample_rate` (in Hz), `samples_per_slot`, and with pilots a `frame`.

    Args:
        link (default "terrestrial-polar"): A built-in link's name, as `fsofec links` lists them, or
            the path of a TOML profile. A link that is already loaded is returned as it is.
        overrides (default None): Changes to the profile, as a list of strings of the form
            "section.key=value". They cannot go with a loaded link.
    """
    if not isinstance(link, Link):
        return build_link(str(link), load_profile(link, overrides or ()))
    if overrides:
        raise InputError("overrides go with a link's name or file, not with a loaded link")
    return link
