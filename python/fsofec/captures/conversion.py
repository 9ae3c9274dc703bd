"""Writing one segment of a capture in another format."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..files import check_output
from ..progress import Progress, no_progress
from .capture import Capture
from .summary import chosen_rate
from .traces import Samples
from .writers import files_of, format_for, write_waveform


@dataclass(frozen=True)
class Conversion:
    output: str
    channels: tuple[str, ...]
    samples: int
    sample_rate: float | None
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        return (
            f"wrote {self.samples:,} samples of channel {', '.join(self.channels)} to {self.output}"
        )


def check_conversion(source: Path, output: Path) -> None:
    """Refuse an unusable output before the capture is opened, which can take long."""
    for file in files_of(output):
        check_output(file, source)


def _segment_index(capture: Capture, number: int | None) -> int:
    if number is None and capture.segments > 1:
        raise InputError(
            f"{capture.path} has {capture.segments:,} segments, which are not continuous; "
            "choose one with --segment"
        )
    if number is not None and not 1 <= number <= capture.segments:
        raise InputError(f"--segment must be 1 to {capture.segments} for {capture.path}")
    return (number or 1) - 1


def convert_capture(
    capture: Capture,
    output: Path,
    *,
    channel: str | None = None,
    segment_number: int | None = None,
    sample_rate: float | None = None,
    progress: Progress = no_progress,
) -> Conversion:
    """Write every channel, or `channel`. `segment_number` counts from 1, as scopes do."""
    rate, segment = chosen_rate(capture, sample_rate), _segment_index(capture, segment_number)
    names = capture.channels if channel is None else (capture.channel_name(channel),)
    samples, *others = {capture.segment_samples(segment, name) for name in names}
    if others:
        raise InputError(
            f"the channels of {capture.path} ({', '.join(names)}) differ in length; "
            "choose one with --channel"
        )

    def blocks() -> Iterator[Samples]:
        done = 0
        for block in capture.columns(segment, names):
            yield block
            done += len(block)
            progress(done / samples)

    notes = write_waveform(
        output,
        blocks(),
        samples=samples,
        sample_rate=rate,
        channels=names,
        link_record=capture.link_record,
    )
    file_format = format_for(output)
    if rate is not None and not file_format.holds_rate and not notes:
        notes += (f"{output.suffix} holds no sample rate; read it with --sample-rate {rate:.12g}",)
    if samples < file_format.minimum or samples % file_format.granularity:
        notes += (
            f"the instrument may refuse {samples:,} samples: it takes a multiple of "
            f"{file_format.granularity}, and at least {file_format.minimum:,}",
        )
    return Conversion(str(output), names, samples, rate, capture.warnings + notes)
