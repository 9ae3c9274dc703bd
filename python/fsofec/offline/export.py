"""Writing the waveform of a payload."""

from dataclasses import dataclass
from pathlib import Path

from ..captures import plan_loop, write_waveform
from ..errors import InputError
from ..link.carried import record_of
from ..progress import Meter, Progress
from ..transport.messages import Message


@dataclass(frozen=True)
class Generator:
    """The waveform generator's settings; None means the link's rate or the format's rule."""

    sample_rate: float | None = None
    amplitude: float = 1.0
    offset: float = 0.0
    granularity: int | None = None
    minimum: int | None = None


@dataclass(frozen=True)
class Exported:
    frames: int
    codewords: int
    repeats: int
    samples: int
    sample_rate: float
    seconds: float
    warnings: tuple[str, ...]


def export(message: Message, path: Path, generator: Generator, progress: Progress) -> Exported:
    link = message.link
    rate = link.sample_rate if generator.sample_rate is None else generator.sample_rate
    if not 1 <= rate / link.slot_rate <= 1e5:
        raise InputError(
            f"--sample-rate must be from 1 to 100000 times the link's "
            f"{link.slot_rate:g} pulses a second, not {rate:g}"
        )
    link.check_sample_rate(rate)
    symbols = link.symbols_in(message.frames)
    plan = plan_loop(
        path,
        symbols,
        rate / link.symbol_rate,
        granularity=generator.granularity,
        minimum=generator.minimum,
    )
    samples_per_symbol = max(plan.samples / (symbols * plan.repeats), link.signal.slots_per_symbol)
    chunks = link.waveform((message.batches() for _ in range(plan.repeats)), samples_per_symbol)
    notes = write_waveform(
        path,
        Meter(plan.samples, progress).watch(chunks),
        samples=plan.samples,
        sample_rate=rate,
        amplitude=generator.amplitude,
        offset=generator.offset,
        marker_samples=round(link.framing.lead_symbols * samples_per_symbol),
        link_record=record_of(link),
    )
    return Exported(
        message.frames,
        message.frames * link.frame_words,
        plan.repeats,
        plan.samples,
        rate,
        plan.samples / rate,
        notes,
    )
