"""`fsofec analyze` for NumPy arrays."""

from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.examination import Request, examine
from ..analysis.reference.sent import read_pattern
from ..analysis.results import results
from ..captures import Capture
from ..captures.source import Contents
from ..captures.traces import Sliced
from ..errors import InputError, warn_of_input
from ..link import load_link
from ..link.loading import LinkSpec
from ..progress import no_progress
from ..strict_json import with_none
from .reference import findings_of


def analyze(
    samples: ArrayLike,
    reference: ArrayLike | None = None,
    *,
    sample_rate: float | None = None,
    symbol_rate: float | None = None,
    prbs: int | None = None,
    link: LinkSpec | None = None,
    overrides: Iterable[str] | None = None,
) -> dict[str, Any]:
    """Measures a received signal, and returns the results of `fsofec analyze --json` as a dict.

    With a reference or a PRBS, the result has "equalizers". That is None if they do not fit the
    signal, and "diagnosis" then says why.

    Args:
        samples: The received samples, as a real vector.
        reference (default None): The sent bits or levels, as a vector.
        sample_rate (default None): Samples per second. It is needed if neither `reference` nor
            `prbs` is given.
        symbol_rate (default None): Symbols per second. With None it is found from the signal.
        prbs (default None): The order of the sent PRBS, such as 15, in place of a reference.
        link (default None): A link as for load_link(), whose decoder then runs too. It needs
            `reference` or `prbs`.
        overrides (default None): Changes to that link's profile, as for load_link().
    """
    if reference is not None and prbs is not None:
        raise InputError("give a reference or a PRBS, not both")
    if reference is None and prbs is None and (link is not None or sample_rate is None):
        needs = "a link needs" if link is not None else "without sample_rate it takes"
        raise InputError(f"{needs} the sent symbols; give reference or prbs")
    if overrides and link is None:
        raise InputError("overrides go with a link")
    capture = _capture(samples, "samples")
    request = Request(
        sample_rate=sample_rate,
        symbol_rate=symbol_rate,
        prbs_order=prbs,
        pattern=None
        if reference is None
        else read_pattern(_capture(reference, "array"), None, warn_of_input),
        link=None if link is None else load_link(link, overrides),
    )
    found = examine(capture, request, lambda _label: nullcontext(no_progress), warn_of_input)
    return with_none(results(found, findings_of(found)))


def _capture(values: ArrayLike, name: str) -> Capture:
    array = np.atleast_1d(np.squeeze(values))
    if array.dtype.kind not in "biuf" or array.ndim != 1 or not array.size:
        raise InputError(
            f"samples and reference must be vectors of real numbers, not {array.dtype} "
            f"of shape {np.shape(values)}"
        )
    trace = Sliced(lambda part: array[part].astype(np.float32), array.size)
    return Capture(Path(name), Contents("array", ["0"], [[trace]]))
