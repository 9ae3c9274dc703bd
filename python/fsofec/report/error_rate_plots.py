"""Error rates of pulses against the SNR that was measured in each frame."""

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from ..arrays import Flags, Integers, Reals
from ..codes import Verdict
from ..diagnosis.failures import frame_snr_db
from ..link.pulsed import pulsed
from ..sim.interval import binomial_interval
from .codewords import Codewords
from .page import Image
from .plotting import BLUE, GREY, ORANGE, RED, finished, new_plot

_SNR_LABEL = "measured SNR of the frame (dB)"


def ber_plot(words: Codewords) -> Image | None:
    if not words.whole.any():
        return None
    axes = new_plot("half", _SNR_LABEL, "BER")
    snr, errors, count = _by_snr(words, words.right, words.corrected_bits)
    _draw_rates(axes, snr, errors, count * words.n, BLUE, "before decoding")
    caption = "BER before decoding: the bits that the decoder corrected, in codewords that "
    if words.bit_errors is None:
        caption += "passed. BER after decoding needs --reference."
    else:
        snr, errors, count = _by_snr(words, words.counted, words.bit_errors)
        _draw_rates(axes, snr, errors, count * words.k, ORANGE, "after decoding")
        caption += "came out right. After decoding: against the reference."
    if not len(snr):
        return None
    limits, span = axes.get_ylim(), np.linspace(snr.min() - 1, snr.max() + 1, 200)
    theory = special.ndtr(
        -np.sqrt(pulsed(words.captures[0][0].link).keying.distance * 10 ** (span / 10) / 2)
    )
    axes.plot(span, theory.clip(1e-99), "--", color=GREY, linewidth=0.9, label="uncoded, steady")
    axes.set_ylim(limits[0], 1)
    axes.legend(frameon=False, fontsize="small")
    return finished(axes, caption + " Triangles: no error, drawn at 1/bits.")


def bler_plot(words: Codewords) -> Image | None:
    unknown = words.bit_errors is None and (words.verdicts == Verdict.UNCHECKED).any()
    snr, errors, count = _by_snr(words, words.counted, words.wrong.astype(np.int64))
    if unknown or not len(snr):
        return None
    axes = new_plot("half", _SNR_LABEL, "BLER")
    low, high = np.array([binomial_interval(*pair) for pair in zip(errors, count, strict=True)]).T
    hit = errors > 0
    axes.vlines(snr[hit], low[hit], high[hit], color=RED, alpha=0.5)
    _draw_rates(axes, snr, errors, count, RED, "BLER")
    axes.set(xlim=(snr.min() - 1, snr.max() + 1), ylim=(0.3 / max(count.max(), 30), 1.5))
    return finished(
        axes,
        "BLER against measured SNR. Bars are 95% intervals for independent codewords. "
        "Triangles: no error, drawn at 1/codewords.",
    )


def _by_snr(words: Codewords, chosen: Flags, errors: Integers) -> tuple[Reals, Reals, Reals]:
    """Mean SNR, errors and words, in bins of 1 dB."""
    chosen = chosen & words.whole[:, None]
    snrs = [frame_snr_db(log)[log.on_air] for capture in words.captures for log in capture]
    snr = np.broadcast_to(np.concatenate(snrs)[:, None], chosen.shape)[chosen]
    bins = np.unique(np.round(snr), return_inverse=True)[1]
    count = np.bincount(bins).astype(np.float64)
    sums = [np.bincount(bins, weights).astype(np.float64) for weights in (snr, errors[chosen])]
    return sums[0] / count, sums[1], count


def _draw_rates(
    axes: Axes, snr: Reals, errors: Reals, trials: Reals, colour: str, label: str
) -> None:
    hit = errors > 0
    axes.plot(snr[hit], errors[hit] / trials[hit], "o", color=colour, markersize=5, label=label)
    axes.plot(snr[~hit], 1 / trials[~hit], "v", color=colour, markerfacecolor="none")
    axes.set_yscale("log")
