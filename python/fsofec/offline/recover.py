"""Getting the payload back from captures."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..files import atomic_output
from ..link.reception import Reception
from ..link.reference import compare
from ..link.transport import Message
from .front_end import describe_front_end, front_end_results
from .stretch import Meter, Progress, Stretch

_RANGES_SHOWN = 20


def decode(reception: Reception, parts: list[Stretch], progress: Progress) -> None:
    """Afterwards `reception.logs` has an entry for each of `parts`."""
    meter = Meter(sum(part.samples for part in parts), progress)
    for part in parts:
        reception.add(meter.watch(part.chunks()), part.sample_rate)


def save(reception: Reception, path: Path) -> None:
    """Write what has arrived. If nothing has, an older file of that name stays as it is."""
    if (payload := reception.payload()) is not None:
        with atomic_output(path) as partial:
            partial.write_bytes(payload.data)


def results(reception: Reception, reference: Message | None) -> dict[str, Any]:
    """The keys of `fsofec rx --json`."""
    payload = reception.payload()
    snr_db, scintillation_index, clock_offset_ppm = reception.channel()
    result = {
        "complete": reception.complete,
        "bytes": 0 if payload is None else len(payload),
        "missing": reception.missing(),
        "codewords": reception.codewords,
        "failed_codewords": reception.failed_codewords,
        "snr_db": snr_db,
        "scintillation_index": scintillation_index,
        "clock_offset_ppm": clock_offset_ppm,
        "front_end": front_end_results(reception.logs),
    }
    if reception.datagrams.heard:
        result |= {
            "datagrams": reception.datagrams.datagrams,
            "lost_datagrams": reception.datagrams.lost,
        }
    if reference is not None:
        result |= asdict(compare(reception.all_logs, reference))
    return result


def pattern_results(result: dict[str, Any]) -> dict[str, Any]:
    """A test pattern is no payload: it has done its job once bits have been counted."""
    return {"prbs": True, "complete": result["bits"] > 0, "bytes": 0, "missing": []}


def describe_missing(missing: list[tuple[int, int]]) -> list[str]:
    """One line, or none if nothing is missing."""
    ranges = ", ".join(f"{start}-{end - 1}" for start, end in missing[:_RANGES_SHOWN])
    hidden = len(missing) - _RANGES_SHOWN
    return [f"missing bytes: {ranges}" + f" and {hidden} more ranges" * (hidden > 0)] * bool(
        missing
    )


def describe(result: dict[str, Any], path: Path | None) -> str:
    if "prbs" in result:
        return "\n".join(_measurement_lines(result)) or "the test pattern was not received"
    lost = sum(end - start for start, end in result["missing"])
    if result["complete"]:
        lines = [f"{path}: {result['bytes']:,} bytes, complete"]
    elif "datagrams" in result:
        lines = [
            f"{path}: {result['bytes']:,} bytes in {result['datagrams']:,} datagrams, INCOMPLETE: "
            + (
                f"{result['lost_datagrams']:,} were lost"
                if result["lost_datagrams"]
                else "no end was seen"
            )
        ]
    elif result["bytes"]:
        lines = [
            f"{path}: {result['bytes']:,} bytes, INCOMPLETE: {lost:,} are missing or unreliable"
        ]
    else:
        lines = [f"nothing was received, so {path} was not written"]
    lines += describe_missing(result["missing"])
    if words := result["codewords"]:
        lines.append(
            f"{words:,} codeword{'s' * (words != 1)}, {result['failed_codewords']:,} failed"
        )
    return "\n".join(lines + _measurement_lines(result))


def _measurement_lines(result: dict[str, Any]) -> list[str]:
    lines = []
    if not math.isnan(result["snr_db"]):
        index, offset = result["scintillation_index"], result["clock_offset_ppm"]
        lines.append(
            f"SNR {result['snr_db']:.1f} dB"
            + f", scintillation index {index:.3f}" * (not math.isnan(index))
            + f", clock {offset:+.1f} ppm" * (not math.isnan(offset))
        )
        lines += describe_front_end(result["front_end"])
    if result.get("bits"):
        lines.append(
            f"against the reference: BER {result['ber']:.3g} "
            f"({result['bit_errors']:,} of {result['bits']:,} bits), "
            f"BLER {result['bler']:.3g} ({result['block_errors']:,} codewords)"
        )
    return lines
