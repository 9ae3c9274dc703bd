"""Why an OFDM reception is incomplete, in plain words."""

import numpy as np
from scipy import signal

from ...analysis.survey import Survey
from ...arrays import Reals
from ...diagnosis.payload import payload_findings
from ...diagnosis.samples import sample_findings
from ...receive.reception import Reception
from ...units import counted, option_value, quantity
from .carriers import decibels
from .link import OfdmLink
from .measurements import carrier_snrs
from .theory import capacity_snr_db

# Short codes of high rate are safe about this far above the capacity limit.
_SAFE_MARGIN_DB = 4.0
_RATE_RATIOS = (0.5, 16)
_PREFIX_DEVIATIONS = 5.5
_SAME_RATE = 2e-3


def findings(link: OfdmLink, reception: Reception, seen: Survey | None) -> list[str]:
    """`seen` is needed if no training symbols were found."""
    found = sample_findings(seen) if seen else []
    if reception.complete or (seen and seen.is_flat):
        return found
    if (snrs := carrier_snrs(reception.logs)) is None:
        assert seen is not None
        return [*found, _no_training(link, seen)]
    found += _failures(link, reception, snrs)
    return found if _hardly_any_passed(reception) else found + payload_findings(reception)


def _hardly_any_passed(reception: Reception) -> bool:
    """A CRC of 16 bits lets some words of noise through."""
    return reception.failed_codewords > 0.99 * reception.codewords


def _no_training(link: OfdmLink, seen: Survey) -> str:
    frame = quantity(link.frame_seconds, "s")
    if (seconds := seen.samples / seen.sample_rate) < 1.1 * link.frame_seconds:
        return (
            f"No training symbols in {quantity(seconds, 's')}, and they come every {frame}. "
            "Capture for longer, or check --sample-rate."
        )
    ratio = _samples_per_slot(link, seen)
    if ratio is None:
        return (
            "No OFDM signal: neither training symbols nor a cyclic prefix stand out of samples "
            f"with mean {seen.mean:.3g} and standard deviation {seen.deviation:.3g}. Check the "
            "beam, the channel and --link."
        )
    if abs(ratio * link.symbol_rate / seen.sample_rate - 1) > _SAME_RATE:
        return (
            f"No training symbols at {quantity(seen.sample_rate, 'S/s')}, but a cyclic prefix that "
            f"fits --sample-rate {option_value(ratio * link.symbol_rate)}. Give the capture's "
            "exact rate, or check the generator's and waveform.fft_size."
        )
    return (
        "An OFDM signal of the right symbol length, but not this link's training symbols. "
        "Check that both ends have the same keys in [waveform] and [frame]."
    )


def _samples_per_slot(link: OfdmLink, seen: Survey) -> float | None:
    """A cyclic prefix makes the samples resemble those one FFT's length later."""
    values = seen.excerpts[0].values.astype(np.float64)
    values -= values.mean()
    first, end = (round(ratio * link.keys.fft_size) for ratio in _RATE_RATIOS)
    likeness = signal.correlate(values, values, method="fft")[len(values) - 1 :][first:end]
    if len(likeness) < 3:
        return None
    peak = int(likeness[1:-1].argmax()) + 1
    before, top, after = likeness[peak - 1 : peak + 2]
    if not (top > _PREFIX_DEVIATIONS * likeness.std() and top > max(before, after)):
        return None
    lag = first + peak + (after - before) / (2 * (2 * top - before - after))
    return float(lag / link.keys.fft_size)


def _failures(link: OfdmLink, reception: Reception, snrs: Reals) -> list[str]:
    if not reception.failed_codewords:
        return []
    failed = f"{reception.failed_codewords:,} of {reception.codewords:,} codewords failed"
    mean, limit = float(decibels(snrs.mean())), capacity_snr_db(link, snrs)
    if mean < limit + _SAFE_MARGIN_DB:
        return [
            f"SNR too low: {failed} at a mean SNR of {mean:.1f} dB, with "
            f"{decibels(snrs.min()):.1f} dB on the worst carrier. On these carriers no code of "
            f"rate {link.k / link.n:.2f} works below {limit:.1f} dB; allow {_SAFE_MARGIN_DB:g} dB "
            "more. Raise the power, or lower waveform.qam or the code rate. Distortion counts as "
            "noise, and keys in [waveform] or [frame] that differ between the ends can too."
        ]
    if _hardly_any_passed(reception):
        return [
            f"Another code: the training symbols are this link's and the SNR is {mean:.1f} dB, "
            f"but {failed}. Check that both ends have the same [code] and waveform.qam."
        ]
    missed = sum(int((log.on_air & log.whole & ~log.found).sum()) for log in reception.logs)
    steps = np.concatenate([np.diff(log.position[log.on_air]) for log in reception.logs])
    if (jumps := int((steps != link.frame_slots).sum())) or missed:
        return [
            f"The signal breaks: {failed}, with {counted(missed, 'frame')} missing and "
            f"{jumps:,} out of step. The beam was lost, samples were dropped, or the generator "
            "restarted."
        ]
    return [
        f"Failures at a good mean SNR: {failed} at {mean:.1f} dB. Look for fades, bursts of "
        "interference or clipping, or suit the code to the carriers: fsofec construct --capture."
    ]
