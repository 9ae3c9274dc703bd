"""Why the codewords that decoded do not make the whole payload."""

from ..codes import Verdict
from ..receive.frame_log import FrameLog
from ..receive.reception import Reception
from ..transport.assembler import PartialFile
from ..transport.envelope import envelope_of
from ..transport.messages import segment_layout
from ..units import counted, quantity

# Clocks seldom differ by more than 1000 ppm.
_WHOLE_LOOP = 0.999


def decoded_codewords(logs: list[FrameLog]) -> int:
    return sum(int((log.counted & ~log.failed).sum()) for log in logs)


def payload_findings(reception: Reception) -> list[str]:
    decoded = decoded_codewords(reception.logs)
    if reception.raw or not decoded:
        return []
    file, files = reception.file, reception.payloads.assembler.files
    if file is None:
        # A scheme's own kind of payload is the scheme's to explain.
        if reception.payloads.chosen() is not None and not reception.is_stream:
            return []
        return [_no_file(reception, decoded)]
    findings = []
    if reception.threshold.erased:
        findings.append(
            f"outer.power_threshold erased {counted(reception.threshold.erased, 'codeword')} that "
            "had decoded. Lower it, or leave it out."
        )
    if len(files) > 1:
        sizes = ", ".join(f"{length:,}" for length, _ in list(files)[:8])
        findings.append(
            f"Segments of {len(files)} different files ({sizes} bytes), which are never mixed. The "
            "fullest was written. Give rx captures of one transmission only."
        )
    if not file.missing():
        findings.append(
            f"The file check fails although all {len(file.data):,} bytes arrived: a segment is "
            "damaged, or belongs to another file with the same length and checksum. Capture again."
        )
    elif finding := _too_little_seen(reception, file):
        findings.append(finding)
    return findings


def _no_file(reception: Reception, decoded: int) -> str:
    if reception.payloads.datagrams.heard:
        lost = reception.payloads.datagrams.lost
        return "A live stream, not a file: " + (
            f"{lost:,} of its datagrams were lost." if lost else "the capture ends before it does."
        )
    if reception.payloads.has_modem_segments:
        return (
            "A two-way modem's signal, not a file. Only `fsofec live modem` delivers its packets."
        )
    if any((log.verdicts == Verdict.UNCHECKED).any() for log in reception.logs):
        return (
            f"No file segment in {counted(decoded, 'codeword')}, which this link cannot check. "
            "They have errors, come from another link, or were sent with --raw."
        )
    return (
        f"No file segment, although {counted(decoded, 'codeword')} passed. If the payload was "
        "sent with --raw, give rx --raw too."
    )


def _too_little_seen(reception: Reception, file: PartialFile) -> str | None:
    link, layout = reception.link, segment_layout(reception.link)
    words = envelope_of(link).words_for(layout.count(len(file.data)) * layout.words)
    loop = link.symbols_in(-(-words // link.frame_words)) / link.symbol_rate
    advice = (
        f"The file takes {counted(words, 'codeword')} and {quantity(loop, 's')}. Capture at least "
        f"{quantity(loop + link.symbols_in(1) / link.symbol_rate, 's')} of it, or give rx more "
        "captures."
    )
    if reception.codewords < words:
        seconds = sum(log.samples / log.sample_rate for log in reception.logs)
        heard = (
            f"{quantity(seconds, 's')} were captured, with "
            f"{counted(reception.codewords, 'codeword')}"
        )
        if seconds < _WHOLE_LOOP * loop:
            return f"Shorter than the file's loop: {heard}. {advice}"
        return (
            f"Less signal than the file's loop: {heard}; the rest is dark, faded or cut off. "
            + advice
        )
    if (
        not (reception.failed_codewords or reception.threshold.erased)
        and len(reception.payloads.assembler.files) == 1
    ):
        return (
            "Part of the file was never captured: no codeword failed, but some came twice and "
            f"others not at all. {advice}"
        )
    return None
