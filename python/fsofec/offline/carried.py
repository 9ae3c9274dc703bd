"""The link that captures say that they hold."""

from collections.abc import Sequence

from ..captures import Capture
from ..errors import InputError
from ..link import Link
from ..link.carried import link_from
from ..progress import Warn


def carried_link(captures: Sequence[Capture], overrides: Sequence[str], warn: Warn) -> Link | None:
    """That of the first capture with a sound profile, with `overrides` on top."""
    carriers = [capture for capture in captures if capture.link_record is not None]
    for index, capture in enumerate(carriers):
        try:
            link = link_from(capture.link_record)
        except InputError as error:
            warn(f"the profile in {capture.path} is damaged, so it is not used: {error}")
            continue
        for other in carriers[index + 1 :]:
            if other.link_record != capture.link_record:
                warn(f"{other.path} carries another profile; that of {capture.path} is used")
        return link_from(capture.link_record, overrides) if overrides else link
    return None
