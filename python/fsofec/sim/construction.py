"""Designing a polar code for a link and its channel."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from ..arrays import Integers
from ..bindings import PolarGenie
from ..captures.recording import Recording
from ..channel.air import Air
from ..channel.fading import FadingOptions
from ..codes.beta_fit import MAX_FIT_LENGTH, decided_pairs, fit_beta
from ..codes.monte_carlo import DEFAULT_BITS, measured_order, observe
from ..codes.partial_order import open_pairs
from ..codes.polar import CONSTRUCTIONS, Design
from ..codes.weight import polarization_weight, stpo_beta
from ..errors import InputError
from ..link import Link
from ..link.families import Polar, Uncoded
from ..link.loading import build_link
from ..link.profile import load_profile
from .simulation import DesignPoint, simulation_of

MEASURED = ("monte-carlo", "stpo-fit")
# With fewer bit channels that ever fail, even a code of high rate is chosen by chance.
_LEAST_FAILING_SHARE = 0.1


@dataclass(frozen=True)
class Construction:
    order: Integers
    summary: str
    facts: dict[str, object] = field(default_factory=dict)
    warning: str = ""


@dataclass(frozen=True)
class Measurement:
    """Where the methods that measure send their words. With no link: OOK, the fading known."""

    air: Air
    link: str | None = None
    overrides: Sequence[str] = ()
    codewords: int | None = None
    snr_db: float | None = None  # Default: as the link's scheme chooses.
    capture: Callable[[Link], list[Recording]] | None = None


def design_for(
    method: str, n: int, snr_db: float | None, pw_beta: float | None, fading: FadingOptions
) -> Design:
    if method == "pw" and fading.beta is not None and fading.alpha is None:
        raise InputError("--beta belongs to the fading; the weight's base is --pw-beta")
    design = Design(n) if snr_db is None else Design(n, snr_db)
    if pw_beta is None:
        return design
    if method != "pw":
        raise InputError(f"--pw-beta goes with --method pw, not {method}")
    return replace(design, beta=pw_beta)


def construct(
    method: str, design: Design, where: Measurement, progress: Callable[[float], None]
) -> Construction:
    if where.capture and method != "monte-carlo":
        raise InputError(f"--capture goes with --method monte-carlo, not {method}")
    if method not in MEASURED:
        return _computed(method, design, where)
    if method == "stpo-fit" and design.n > MAX_FIT_LENGTH:
        raise InputError(f"stpo-fit takes n up to {MAX_FIT_LENGTH}, not {design.n}")
    link, code = _link(design.n, where)
    frames = -(-(where.codewords or min(DEFAULT_BITS // design.n, 2**20)) // link.frame_words)
    genie = PolarGenie(design.n, code.bit_reversed)
    point = DesignPoint(where.snr_db, design.snr_db, code.design_snr_db, where.capture, progress)
    way = simulation_of(link).design_path(link, where.air, point)
    snr_db = way.snr_db
    observe(genie, way.path, link.n * link.frame_words, frames, where.air.seed, progress)
    codewords = frames * link.frame_words
    summary = (
        f"{method}, n = {design.n}, {snr_db:.4g} dB, scintillation index "
        f"{where.air.turbulence.scintillation_index:.4g}, {codewords:,} codewords"
    )
    if method == "stpo-fit":
        return _fitted(genie, summary, codewords)
    facts = {
        **way.facts,
        "codewords": codewords,
        "error_rates": (genie.errors / codewords).tolist(),
    }
    unranked = not way.alike and (genie.errors > 0).mean() < _LEAST_FAILING_SHARE
    warning = f"few bits fail at {snr_db:.4g} dB, so the order is poor; give a lower --snr-db"
    return Construction(measured_order(genie, way.alike), summary, facts, warning * bool(unranked))


def _computed(method: str, design: Design, where: Measurement) -> Construction:
    beta = {"pw": design.beta, "stpo": stpo_beta(design.n, design.snr_db)}.get(method)
    setting = f"beta {beta:.6g}" if beta else f"{design.snr_db:g} dB"
    unused = not where.air.turbulence.is_calm or where.link or where.overrides
    return Construction(
        CONSTRUCTIONS[method](design),
        f"{method}, n = {design.n}, {setting}",
        {"beta": beta} if beta else {},
        f"{method} ignores the link and the fading; {' and '.join(MEASURED)} measure them"
        if unused
        else "",
    )


def _link(n: int, where: Measurement) -> tuple[Link, Polar]:
    """The link with codewords of n bits, and the keys of its polar code."""
    name = where.link or "strong-turbulence"
    overrides = [*([] if where.link else ["receiver.csi=genie"]), *where.overrides]
    profile = load_profile(name, overrides)
    # The link's own code is not built: it may name the very file that is to be written.
    bare = build_link(name, replace(profile, code=Uncoded(family="none", n=n)))
    return bare, profile.code if isinstance(profile.code, Polar) else Polar()


def _fitted(genie: PolarGenie, summary: str, codewords: int) -> Construction:
    n = len(genie.errors)
    fit, left_open = fit_beta(decided_pairs(genie.errors)), len(open_pairs(n))
    if left_open and not fit.pairs:
        raise InputError(
            f"the error counts decide none of the {left_open:,} open pairs; "
            "give more --codewords, or an SNR at which some bits fail and others do not"
        )
    low, high = fit.best_interval
    bounds = f"{low:.5f} < beta" + (f" < {high:.5f}" if math.isfinite(high) else "")
    warning = (
        f"the pairs admit no beta: the best, {fit.beta:.5f}, "
        f"contradicts {fit.contradicted:,} of {fit.pairs:,}; the order is that beta's"
    )
    facts: dict[str, object] = {
        "codewords": codewords,
        "open_pairs": left_open,
        "decided_pairs": fit.pairs,
        "contradicted_pairs": fit.contradicted,
        "beta_interval": fit.interval,
        "beta": fit.beta,
    }
    return Construction(
        polarization_weight(n, fit.beta),
        f"{summary}; {fit.pairs:,} of {left_open:,} open pairs decided; "
        + (f"no beta fits all, best {bounds}" if fit.contradicted else bounds),
        facts,
        warning if fit.contradicted else "",
    )
