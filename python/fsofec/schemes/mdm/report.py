"""What `rx` says about a DP-QPSK reception."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ...captures.recording import Recording
from ...diagnosis.payload import payload_findings
from ...progress import ProgressBar
from ...receive.reception import Reception
from ...report.page import Page
from ...report.reporter import Reporter
from ...transport.messages import Message
from ...units import counted, quantity
from .link import Detected, MdmLink, mdm_link
from .quality import FEC_LIMIT, ErrorRates, counted_rates, detected, estimated_rates

# An uncoded channel with this SINR has a BER of 3e-7.
_CLEAN_SINR = 25


class MdmReporter(Reporter):
    def results(self, reception: Reception) -> dict[str, Any]:
        link, recordings = mdm_link(reception.link), detected(reception)
        known = {"detector": link.detector, "channels": link.channel_names}
        if not recordings:
            return known | {"frames": 0}
        evm = np.concatenate([recording.evm for recording in recordings])
        return known | {
            "frames": len(evm),
            "osnr_db": reception.channel()["snr_db"] + link.osnr_over_snr_db,
            "frequency_offset": float(np.mean([each.frequency_offset for each in recordings])),
            "evm": np.sqrt(np.mean(evm**2, axis=0)).tolist(),
            "order": recordings[0].order[0].tolist(),
        }

    def against(self, reception: Reception, sent: Message) -> dict[str, Any]:
        recordings = detected(reception)
        if not recordings:
            return {}
        return counted_rates(mdm_link(reception.link), recordings, sent).as_dict()

    def describe(self, result: dict[str, Any]) -> list[str]:
        if not result["frames"]:
            return []
        lines = [
            f"{counted(result['frames'], 'whole frame')}, OSNR {result['osnr_db']:.1f} dB, "
            f"frequency offset {result['frequency_offset'] / 1e6:+.1f} MHz, "
            f"detector {result['detector']}",
            *(f"{name:<8} {text}" for name, text in _channel_rows(result)),
        ]
        if "outage" in result:
            lines.append(f"outage: {result['outage']:.1%} of the frames have a BER above 4.7e-3")
        return lines

    def explain(
        self, reception: Reception, parts: list[Recording], result: dict[str, Any], bar: ProgressBar
    ) -> list[str]:
        link, recordings = mdm_link(reception.link), detected(reception)
        if not recordings:
            return [_why_no_frame(link, reception)]
        findings = _channel_findings(link, recordings, reception.failed_codewords)
        return findings + payload_findings(reception)

    def page(
        self,
        reception: Reception,
        parts: list[Recording],
        sent: Message | None,
        result: dict[str, Any],
        bar: ProgressBar,
    ) -> Page:

        from ...report.reception_page import add_payload, opening_page, result_rows
        from .plots import channel_plot, constellations, frame_plot

        link, recordings = mdm_link(reception.link), detected(reception)
        findings = [] if result["complete"] else self.explain(reception, parts, result, bar)
        page = opening_page(parts, result, findings)
        rows = _link_rows(link) + result_rows(link, result, None)
        if reception.test_pattern and reception.complete:
            headline = f"PRBS-15 arrived with a BER of {result['ber']:.3g}."
            title = f"Reception of {parts[0].capture.path.name}"
            page = Page(title, headline, result["ber"] <= FEC_LIMIT, findings)
        if not recordings:
            page.add_table("Measurements", rows)
            return page
        errors = counted_rates(link, recordings, sent) if sent else estimated_rates(recordings)
        page.add_table("Measurements", rows + _signal_rows(result, errors, sent is not None))
        add_payload(page, reception)
        page.add_images("Constellations", constellations(link, recordings[0]))
        method = "Counted against the reference." if sent else "Estimated from the SINR."
        page.add_images(
            "Errors", channel_plot(link, errors, method), frame_plot(link, errors, method)
        )
        page.add_table("Channels", _channel_rows(result))
        return page


def _link_rows(link: MdmLink) -> list[tuple[str, str]]:
    shape = f"{link.transmit_streams} channels into {link.receive_streams}"
    return [
        ("link", f"{Path(link.name).name}, DP-QPSK at {quantity(link.symbol_rate, 'Bd', 6)}"),
        ("line rate", f"{quantity(link.line_rate, 'bit/s', 5)}, {shape}"),
        ("code", f"{link.k:,} bits in {link.n:,}" if link.is_coded else "none"),
        ("detector", link.detector),
    ]


def _signal_rows(
    result: dict[str, Any], errors: ErrorRates, is_counted: bool
) -> list[tuple[str, str]]:
    method = "" if is_counted else ", estimated from the SINR"
    outages = int((errors.of_frames > FEC_LIMIT).sum())
    return [
        ("OSNR", f"{result['osnr_db']:.1f} dB in 0.1 nm"),
        ("frequency offset", f"{result['frequency_offset'] / 1e6:+.1f} MHz"),
        ("BER before decoding", f"{errors.rates.mean():.3g}{method}"),
        ("outage", f"{outages:,} of {counted(len(errors.rates), 'frame')} above 4.7e-3{method}"),
    ]


def _channel_rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    rows = []
    for channel, name in enumerate(result["channels"]):
        text = f"EVM {result['evm'][channel]:5.1%}"
        if "channel_ber" in result:
            text += f", BER {result['channel_ber'][channel]:.2e}"
        if result["detector"] != "mmse":
            text += f", order {result['order'].index(channel) + 1}"
        rows.append((name, text))
    return rows


def _why_no_frame(link: MdmLink, reception: Reception) -> str:
    longest = max(log.samples / log.sample_rate for log in reception.logs)
    if longest < 2 * link.frame_seconds or any(log.found.any() for log in reception.logs):
        return (
            f"No whole frame in {quantity(longest, 's')}. A frame lasts "
            f"{quantity(link.frame_seconds, 's')}, so capture at least twice that of the signal."
        )
    return (
        "No training sequence was found. There is no signal or too weak a one, or the sample rate "
        f"({quantity(reception.logs[0].sample_rate, 'S/s', 6)}), the symbol rate "
        f"({quantity(link.symbol_rate, 'Bd', 6)}) or [frame] is not the sender's. If I and Q are "
        "swapped, take the samples' complex conjugate."
    )


def _ample(link: MdmLink) -> float:
    """So much capacity for each coded bit is more than any of our codes needs."""
    return link.k / link.n + 0.3


def _channel_findings(link: MdmLink, recordings: list[Detected], failed: int) -> list[str]:
    sinr = np.concatenate([recording.sinr for recording in recordings])
    names = np.array(link.channel_names)
    if (dark := sinr.max(axis=0) < 0.1).any():
        return [
            f"Nothing arrives of {', '.join(names[dark])}. Check those transmit channels, and that "
            f"the sender has waveform.channels = {link.transmit_streams}."
        ]
    if link.is_coded and np.minimum(np.log2(1 + sinr) / 2, 1).mean(axis=1).min() > _ample(link):
        mismatch = "The signal is good, but codewords fail. Is [code] the same as the sender's?"
        return [mismatch] * (failed > 0)
    if sinr.min() > _CLEAN_SINR:
        return []
    remedies = ["more power", "more receive channels"]
    remedies += ["--set receiver.detector=sic"] * (link.detector == "mmse")
    remedies += ["a code at both ends (--set code.family=ldpc)"] * (not link.is_coded)
    return [
        f"Noise and crosstalk: the SINR of {names[sinr.min(axis=0).argmin()]} falls to "
        f"{10 * math.log10(max(sinr.min(), 1e-6)):.1f} dB. Try {', or '.join(remedies)}. A sender "
        f"with more than waveform.channels = {link.transmit_streams} looks the same."
    ]


REPORTER = MdmReporter()
