"""The report of `fsofec rx`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..analysis.codewords import Codewords, gather
from ..analysis.diagnosis import Diagnosis
from ..analysis.fading import Fading
from ..analysis.impairments.wording import impairment_rows
from ..analysis.results import Rows, fading_rows
from ..link.reception import Reception
from ..link.transport import Message
from ..offline.recover import describe_missing
from ..offline.stretch import Stretch
from ..units import counted, quantity
from .codeword_plots import ber_plot, bler_plot, verdict_plot
from .fading_plots import statistics_plots
from .impairment_plots import add_signal
from .page import Image, Page
from .picture import received_picture


def opening_page(parts: list[Stretch], result: dict[str, Any], findings: list[str]) -> Page:
    """`result` has the keys of `fsofec rx --json`."""
    first = parts[0].capture
    title = f"Reception of {first.path.name}" + " and others" * (parts[-1].capture is not first)
    return Page(title, _headline(result), result["complete"], findings)


def frames_page(
    reception: Reception,
    parts: list[Stretch],
    sent: Message | None,
    result: dict[str, Any],
    diagnosis: Diagnosis,
) -> Page:
    """For a link whose codewords each lie within a frame."""
    words = gather(reception, parts, sent)
    plots = [verdict_plot(words), ber_plot(words), bler_plot(words)] if words else []
    return pulse_page(
        reception, parts, result, diagnosis, words, plots, words.fading if words else None
    )


def pulse_page(
    reception: Reception,
    parts: list[Stretch],
    result: dict[str, Any],
    diagnosis: Diagnosis,
    words: Codewords | None,
    codeword_plots: Sequence[Image | None],
    fading: Fading | None,
) -> Page:
    diagnosis.correct(result)
    fading = None if diagnosis.misread else fading
    page = opening_page(parts, result, diagnosis.findings)
    sight = diagnosis.sight
    rows = _link_rows(reception) + result_rows(result, words) + impairment_rows(sight.impairments)
    page.add_table("Measurements", rows + (fading_rows(fading) if fading else []))
    if (payload := reception.payload()) is not None:
        page.add_images("Payload", received_picture(payload, result["complete"]))
    page.add_images("Codewords", *codeword_plots)
    add_signal(page, sight.survey, sight.clock, sight.impairments)
    if fading:
        page.add_images("Fading", *statistics_plots(fading))
    return page


def _headline(result: dict[str, Any]) -> str:
    size = counted(result["bytes"], "byte")
    if result["complete"]:
        failed: int = result["failed_codewords"]
        repeats = f" Repeats or the outer code made up for {counted(failed, 'failed codeword')}."
        return f"The payload is complete: {size}." + repeats * (failed > 0)
    if not result["bytes"]:
        return "Nothing was received."
    lost = sum(end - start for start, end in result["missing"])
    return "The payload is incomplete" + (f": {lost:,} of {size} are lost." if lost else ".")


def _link_rows(reception: Reception) -> Rows:
    link = reception.main_link
    keying = f"{link.modulation.upper()} at {quantity(link.symbol_rate, 'Bd', 6)}"
    span = quantity(link.span_seconds, "s")
    return [
        ("link", f"{Path(link.name).name}, {keying}"),
        ("code", f"{link.k:,} bits in {link.n:,}"),
        ("a codeword spans", span),
    ]


def result_rows(result: dict[str, Any], words: Codewords | None) -> Rows:
    rows = [
        ("codewords", f"{result['codewords']:,}, of which {result['failed_codewords']:,} failed")
    ]
    rows += [("holes", line) for line in describe_missing(result["missing"])]
    if words and words.right.any():
        before = words.corrected_bits[words.right].mean() / words.n
        rows.append(("BER before decoding", f"{before:.3g} (in words that decoded)"))
    if result.get("bits"):
        errors = f"{result['bit_errors']:,} of {result['bits']:,} bits"
        rows.append(("BER after decoding", f"{result['ber']:.3g} ({errors})"))
        rows.append(("BLER", f"{result['bler']:.3g} (against the reference)"))
    for name, key, form in (
        ("SNR", "snr_db", "{:.1f} dB"),
        ("clock offset", "clock_offset_ppm", "{:+.1f} ppm"),
        ("scintillation index", "scintillation_index", "{:.3f}"),
    ):
        if not math.isnan(result[key]):
            rows.append((name, form.format(result[key])))
    return rows
