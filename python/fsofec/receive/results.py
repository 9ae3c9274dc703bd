"""A reception as keys of JSON and as lines for a person, the same for every receiver."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..link import Link
from ..link.gauge import CLOCK_OFFSET, SCINTILLATION
from ..transport.messages import Message
from ..units import counted
from .front_end import describe_front_end, front_end_results
from .reception import Reception
from .reference import compare

_RANGES_SHOWN = 20
_OTHERS_SHOWN = 8


def counts(reception: Reception) -> dict[str, int]:
    """Those that a live status shows."""
    datagrams = reception.payloads.datagrams
    return {
        "datagrams": datagrams.datagrams,
        "lost_datagrams": datagrams.lost,
        "codewords": reception.codewords,
        "failed_codewords": reception.failed_codewords,
        "timing_jumps": reception.timing_jumps,
        "failed_at_jumps": reception.failed_at_jumps,
    }


def common_results(reception: Reception) -> dict[str, Any]:
    """The keys that `rx --json` and `live rx --json` share."""
    return {
        "complete": reception.complete,
        "bytes": reception.sizes()[0],
        "missing": reception.missing(),
        "codewords": reception.codewords,
        "failed_codewords": reception.failed_codewords,
        **reception.channel(),
    }


def results(reception: Reception, reference: Message | None) -> dict[str, Any]:
    """For a reception that has kept its logs."""
    result = common_results(reception) | {"front_end": front_end_results(reception.logs)}
    if (datagrams := reception.payloads.datagrams).heard:
        result |= {"datagrams": datagrams.datagrams, "lost_datagrams": datagrams.lost}
    if reference is not None:
        result |= asdict(compare(reception.all_logs, reference))
    if reception.test_pattern:
        result["prbs"] = True
    return result


def left_out(reception: Reception) -> list[str]:
    """A warning, if the signal held more than the one payload that is written."""
    payloads = reception.payloads
    others = [
        f"{counted(own.received_bytes, 'byte')} of "
        + ("datagrams" if own is payloads.stream else f"a file of {own.length:,}")
        for own in payloads.all()
        if own is not payloads.chosen()
    ]
    listed = "; ".join(others[:_OTHERS_SHOWN])
    return [f"only one payload is written, and the signal also held {listed}"] * bool(others)


def describe_missing(missing: list[tuple[int, int]]) -> list[str]:
    """One line, or none if nothing is missing."""
    ranges = ", ".join(f"{start}-{end - 1}" for start, end in missing[:_RANGES_SHOWN])
    hidden = len(missing) - _RANGES_SHOWN
    return [f"missing bytes: {ranges}" + f" and {hidden} more ranges" * (hidden > 0)] * bool(
        missing
    )


def figure_rows(link: Link, result: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The name and the value of each figure of the channel that was measured."""
    return [
        (figure.name, figure.form.format(result[figure.key]))
        for figure in (*link.gauge.figures, SCINTILLATION, CLOCK_OFFSET)
        if not math.isnan(result[figure.key])
    ]


def describe_channel(link: Link, result: Mapping[str, Any]) -> list[str]:
    """One line, or none if the signal's quality was not measured."""
    if all(math.isnan(result[figure.key]) for figure in link.gauge.figures):
        return []
    return [", ".join(map(" ".join, figure_rows(link, result)))]


def describe(reception: Reception, result: dict[str, Any], path: Path | None) -> list[str]:
    """`result` has the keys of `results`."""
    measured = _measurement_lines(reception.link, result)
    if reception.test_pattern:
        return measured or ["the test pattern was not received"]
    lines = [_payload_line(reception, result, path), *describe_missing(result["missing"])]
    if words := result["codewords"]:
        lines.append(f"{counted(words, 'codeword')}, {result['failed_codewords']:,} failed")
    return lines + measured


def _payload_line(reception: Reception, result: dict[str, Any], path: Path | None) -> str:
    size = f"{path}: {result['bytes']:,} bytes"
    if result["complete"]:
        return f"{size}, complete"
    if reception.is_stream:
        lost = result["lost_datagrams"]
        cause = f"{lost:,} were lost" if lost else "no end was seen"
        return f"{size} in {result['datagrams']:,} datagrams, INCOMPLETE: {cause}"
    if result["bytes"]:
        lost = sum(end - start for start, end in result["missing"])
        return f"{size}, INCOMPLETE" + (f": {lost:,} are missing or unreliable" if lost else "")
    return f"nothing was received, so {path} was not written"


def _measurement_lines(link: Link, result: dict[str, Any]) -> list[str]:
    if lines := describe_channel(link, result):
        lines += describe_front_end(result["front_end"])
    if result.get("bits"):
        lines.append(
            f"against the reference: BER {result['ber']:.3g} "
            f"({result['bit_errors']:,} of {result['bits']:,} bits), "
            f"BLER {result['bler']:.3g} ({result['block_errors']:,} codewords)"
        )
    return lines
