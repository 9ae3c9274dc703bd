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
    """A built-in link or a TOML profile. Each override has the form "section.key=value"."""
    if not isinstance(link, Link):
        return build_link(str(link), load_profile(link, overrides or ()))
    if overrides:
        raise InputError("overrides go with a link's name or file, not with a loaded link")
    return link
