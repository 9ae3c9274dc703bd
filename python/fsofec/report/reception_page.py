"""The parts of the report of `fsofec rx` that suit any link."""

from pathlib import Path
from typing import Any

from ..analysis.results import Rows
from ..captures.recording import Recording
from ..link import Link
from ..receive.reception import Reception
from ..receive.results import describe_missing, figure_rows
from ..transport.messages import Message
from ..units import counted, quantity
from .codeword_plots import verdict_plot
from .codewords import Codewords, gather
from .page import Page
from .picture import received_picture


def opening_page(parts: list[Recording], result: dict[str, Any], findings: list[str]) -> Page:
    """`result` has the keys of `fsofec rx --json`."""
    first = parts[0].capture
    title = f"Reception of {first.path.name}" + " and others" * (parts[-1].capture is not first)
    return Page(title, _headline(result), result["complete"], findings)


def plain_page(
    reception: Reception,
    parts: list[Recording],
    sent: Message | None,
    result: dict[str, Any],
    findings: list[str],
) -> Page:
    """What can be shown of any link."""
    page, words = opening_page(parts, result, findings), gather(reception, parts, sent)
    page.add_table(
        "Measurements", link_rows(reception) + result_rows(reception.link, result, words)
    )
    add_payload(page, reception)
    page.add_images("Codewords", verdict_plot(words) if words else None)
    return page


def add_payload(page: Page, reception: Reception) -> None:
    if (payload := reception.payload()) is not None:
        page.add_images("Payload", received_picture(payload, reception.complete))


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


def link_rows(reception: Reception) -> Rows:
    link = reception.main_link
    keying = f"{link.modulation.upper()} at {quantity(link.symbol_rate, 'Bd', 6)}"
    span = quantity(link.span_seconds, "s")
    return [
        ("link", f"{Path(link.name).name}, {keying}"),
        ("code", f"{link.k:,} bits in {link.n:,}"),
        ("a codeword spans", span),
    ]


def result_rows(link: Link, result: dict[str, Any], words: Codewords | None) -> Rows:
    rows = [
        ("codewords", f"{result['codewords']:,}, of which {result['failed_codewords']:,} failed")
    ]
    rows += [("holes", line) for line in describe_missing(result["missing"])]
    if words and words.corrected_bits.size and words.right.any():
        before = words.corrected_bits[words.right].mean() / words.n
        rows.append(("BER before decoding", f"{before:.3g} (in words that decoded)"))
    if result.get("bits"):
        errors = f"{result['bit_errors']:,} of {result['bits']:,} bits"
        rows.append(("BER after decoding", f"{result['ber']:.3g} ({errors})"))
        rows.append(("BLER", f"{result['bler']:.3g} (against the reference)"))
    return rows + figure_rows(link, result)
