"""Why a reception is incomplete."""

import math

import numpy as np

from ...captures.recording import Recording
from ...captures.time_tags import TimeTags
from ...codes import Verdict
from ...diagnosis.payload import payload_findings
from ...receive.reception import Reception
from ...units import counted, option_value, quantity
from .capacity import counting_capacity, gaussian_capacity, least_db
from .envelope import MARKER_BITS
from .gauge import BACKGROUND, PHOTONS
from .heard import best_log
from .link import HpeLink, hpe_link
from .payload import bit_streams
from .schema import RATES
from .trials import Excerpt, Fit, fitting_format

# Over the capacity, in the light's power: where the code starts to work, and where it is safe.
_WORKING_DB, _SAFE_DB = 0.8, 1.5
_CALM_INDEX = 0.02
_BLINDED = 1.1


def findings(reception: Reception, parts: list[Recording]) -> list[str]:
    link, excerpt = hpe_link(reception.link), Excerpt.of(parts)
    if any((log.verdicts == Verdict.PASSED).any() for log in reception.logs):
        found = _failures(link, reception) if reception.failed_codewords else []
        return found + (_frame_findings(link, reception, excerpt) or payload_findings(reception))
    if reception.codewords:
        return _nothing_decodes(link, reception, excerpt)
    if any(log.measurements.markers for log in reception.logs):
        return [
            f"Shorter than the interleaver: a codeword is spread over "
            f"{quantity(link.span_seconds, 's')}, and no whole one lies in the capture. Capture "
            "for "
            "longer, or check interleaver.rows and interleaver.step."
        ]
    fit = fitting_format(link, excerpt)
    if fit and fit != Fit(link.slots.ppm_order, link.slots.repeat, 1.0):
        return [_other_format(link, parts[0], fit)]
    return [_no_marker(link, parts[0], excerpt)]


def _other_format(link: HpeLink, part: Recording, fit: Fit) -> str:
    own = link.slots
    keys = {"ppm_order": (fit.order, own.ppm_order), "repeat": (fit.repeat, own.repeat)}
    changes = [f"--set waveform.{key}={new}" for key, (new, old) in keys.items() if new != old]
    if fit.stretch == 1:
        return f"Wrong PPM order or repeat: the markers show with {' '.join(changes)}."
    if isinstance(part.capture, TimeTags):
        what, cure = "time unit", f"--time-tags {part.capture.unit * fit.stretch:.6g}"
    else:
        what, cure = "sample rate", f"--sample-rate {part.sample_rate / fit.stretch:.6g}"
    return (
        f"Wrong {what} or slot: as given, the slots last "
        f"{quantity(own.slot / fit.stretch, 's', 4)}, "
        f"and the link's {quantity(own.slot, 's', 4)}. The markers show with "
        f"{' '.join([*changes, cure])}. If the {what} is right, give "
        f"{' '.join([*changes, f'--set waveform.slot={own.slot / fit.stretch:.6g}'])}."
    )


def _no_marker(link: HpeLink, part: Recording, excerpt: Excerpt) -> str:
    frame = f"a frame lasts {quantity(link.frame_seconds, 's')}"
    if not isinstance(tags := part.capture, TimeTags):
        seconds = part.samples / part.sample_rate
        if seconds < link.frame_seconds:
            return f"Shorter than a frame: the capture lasts {quantity(seconds, 's')}, and {frame}."
        return (
            f"No marker of {link.name} in {quantity(seconds, 's')}, with any PPM order or slot "
            "that "
            "was tried. Check the beam, the channel and --link."
        )
    if tags.resolution > link.slots.slot / 2:
        return (
            f"Tags too coarse: the file's numbers are {quantity(tags.resolution, 's')} apart at "
            "its "
            f"end, and a slot is {quantity(link.slots.slot, 's')}. Save whole numbers or float64, "
            "counted from near the first photon."
        )
    photons = len(excerpt.values) / excerpt.seconds / link.symbol_rate
    return (
        f"No marker of {link.name}, with any PPM order or slot that was tried. With --time-tags "
        f"{option_value(tags.unit)} the tags span {tags.seconds[-1]:.3g} s, with {photons:.3g} "
        f"photons in a symbol's time; {frame}, and the code needs about 2 a symbol. Check the "
        "unit, "
        "the beam and waveform.slot."
    )


def _margin(link: HpeLink, reception: Reception) -> tuple[float, str]:
    """The light over what the capacity needs, in dB, and both in words."""
    seen, order, copies = reception.channel(), link.slots.ppm_order, link.slots.repeat
    bits, photons = link.k / link.code.symbols, seen[PHOTONS.key]
    if math.isnan(photons):
        gain = copies / link.signal.power
        least = least_db(
            lambda db: gaussian_capacity(order, math.sqrt(gain * 10 ** (db / 10))), bits
        )
        words = (
            f"an SNR of {seen['snr_db']:.1f} dB, and no code of this rate works below {least:.1f} "
            "dB"
        )
        return seen["snr_db"] - least, words
    dark = seen[BACKGROUND.key]
    least = least_db(
        lambda db: counting_capacity(order, copies * 10 ** (db / 10), copies * dark), bits
    )
    if (pulse := best_log(reception).measurements.pulse).gain > _BLINDED:
        # Such a detector is worth more than its counts say, and less than the photons that came.
        return 10 * math.log10(photons * math.sqrt(pulse.gain)) - least, (
            f"{photons:.2f} detected photons a pulse over a background of {dark:.2g} a slot, with "
            f"about {1 - 1 / pulse.gain:.0%} lost to the detector's dead time"
        )
    return 10 * math.log10(photons) - least, (
        f"{photons:.2f} photons a pulse over a background of {dark:.2g} a slot, and no code of "
        "this "
        f"rate works below {10 ** (least / 10):.2f}, nor this one below about "
        f"{10 ** ((least + _WORKING_DB) / 10):.2f}"
    )


def _blur(reception: Reception) -> str:
    pulse = best_log(reception).measurements.pulse
    if not hpe_link(reception.link).time_tags or pulse.jitter < 0.1:
        return ""
    return f" The photons' times jitter by {pulse.jitter:.2f} of a slot, which costs more light."


def _lacks_clock(link: HpeLink, reception: Reception) -> bool:
    """At one sample a slot, a clock shows only if it drifts."""
    log = best_log(reception)
    is_shown = link.time_tags or log.sample_rate > 1.01 * link.slot_rate
    return is_shown and math.isnan(log.measurements.clock.offset_ppm)


def _failures(link: HpeLink, reception: Reception) -> list[str]:
    margin, words = _margin(link, reception)
    failed = f"{reception.failed_codewords:,} of {reception.codewords:,} codewords failed"
    if _lacks_clock(link, reception):
        return [
            f"No clock in the slots: {failed}, and the pulses show no line at the slot rate. The "
            "detector is too slow for such slots, the light too weak, or the clock over 500 ppm "
            "off."
        ]
    index = reception.channel()["scintillation_index"]
    if margin < (_WORKING_DB if index > _CALM_INDEX else _SAFE_DB):
        return [
            f"Too little light: {failed}, at {words}.{_blur(reception)} Raise the power or "
            "waveform.repeat, or lower code.rate."
        ]
    if reception.failed_at_jumps:
        return [
            f"Frame timing jumps: {failed}, and the markers came early or late "
            f"{counted(reception.timing_jumps, 'time')}. Samples or tags were dropped, the clock "
            "slipped, or the sender restarted."
        ]
    if index > _CALM_INDEX:
        return [
            f"Fades longer than the interleaver can bridge: {failed} at a scintillation index of "
            f"{index:.2f}. The mean is {words}. A codeword spans "
            f"{quantity(link.span_seconds, 's')}; raise interleaver.rows or interleaver.step."
        ]
    cause = _blur(reception) or " Look for a slow or saturated detector, or for interference."
    return [f"Failures with enough light: {failed}, at {words}.{cause}"]


def _nothing_decodes(link: HpeLink, reception: Reception, excerpt: Excerpt) -> list[str]:
    for rate in (rate for rate in RATES if rate != link.rate):
        other = link.with_sections(code=link.profile.code.model_copy(update={"rate": rate}))
        tried = excerpt.received(other, frames=link.framing.span_frames + 4)
        if tried.codewords > tried.failed_codewords:
            return [f"Wrong code rate: the codewords pass with --set code.rate={rate}."]
    margin, words = _margin(link, reception)
    if not margin >= _SAFE_DB or _blur(reception) or _lacks_clock(link, reception):
        return _failures(link, reception)
    return [
        f"No codeword passes at any code.rate, although the markers are there, with {words}. Give "
        "rx the sender's interleaver.rows and interleaver.step. If those are right, the light "
        "fades "
        "too deeply, or the sender departs from the standard, as in its CRC or its randomizer."
    ]


def _frame_findings(link: HpeLink, reception: Reception, excerpt: Excerpt) -> list[str]:
    """If codewords pass and yet nothing comes of them."""
    if reception.payload() is not None or reception.payloads.datagrams.heard:
        return []
    raw = reception if reception.raw else excerpt.received(link, frames=100)
    steps = [np.diff(stream.markers) - MARKER_BITS for stream in bit_streams(raw.runs)]
    lengths = np.concatenate([np.empty(0, np.int64), *steps])
    lengths, counts = np.unique(
        lengths[(lengths > 0) & (lengths % 8 == 0)] // 8, return_counts=True
    )
    if len(lengths) and (length := lengths[counts.argmax()]) != link.frame_bytes:
        return [
            f"Wrong frame length: the transfer frames have {length:,} bytes, and not "
            f"{link.frame_bytes:,}. Give --set frame.length={length}."
        ]
    if raw.payload() is not None:
        return []
    return [
        f"No whole transfer frame of {link.frame_bytes:,} bytes in the codewords that passed. "
        "Check "
        "frame.length, or capture for longer."
    ]
