"""A capture against what was sent, from finding it to scoring four receivers."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ...arrays import Integers, Reals, Samples
from ...link import Link
from ...progress import Progress
from ..store import Spool
from .blocks import Block, Blocks
from .coding import Decoded, decode
from .equalizers import Design, Size, Trainer
from .pattern import LevelNumbers
from .pulse import Pulse, measure_pulse
from .scoring import LevelSums, Score, errors_in

TIME_BINS = 100
_KEPT_SYMBOLS = 1 << 16


@dataclass(frozen=True)
class Outcome:
    """One receiver's. `output` is a sample of its values, over their gains."""

    design: Design | None
    score: Score
    ngmi: float
    errors_over_time: Integers
    output: Samples
    decoded: Decoded | None


@dataclass(frozen=True)
class Comparison:
    """`sent` goes with each outcome's sample. Each of `tap_curves` has rows of taps and BER."""

    outcomes: dict[str, Outcome]
    sent: LevelNumbers
    bits_over_time: Integers
    pulse: Pulse
    tap_curves: dict[str, Reals]
    curve_bits: int


class _Tally:
    """Takes the blocks in their order, and counts their errors over time too."""

    def __init__(self, scores: dict[str, Score], blocks: Blocks, keeps_margins: bool) -> None:
        self._scores, self._symbols, self._done = scores, blocks.symbols, 0
        self._width = blocks.template.pattern.bits
        self.margins = {name: Spool(np.float32) for name in scores if keeps_margins}
        self.errors = {name: np.zeros(TIME_BINS, np.int64) for name in scores}
        self.bits = np.zeros(TIME_BINS, np.int64)

    def add(self, block: Block, outputs: dict[str, Samples]) -> None:
        bins = (self._done + np.arange(len(block.sliced))) * TIME_BINS // self._symbols
        starts = np.flatnonzero(np.diff(bins, prepend=-1))
        self._done += len(bins)
        self.bits += np.bincount(bins, minlength=TIME_BINS) * self._width
        for name, output in outputs.items():
            margins = self._scores[name].add(block, output)
            pieces = np.split(margins, starts[1:] * self._width)
            self.errors[name][bins[starts]] += list(map(errors_in, pieces))
            if self.margins:
                self.margins[name].append(margins)


def compare(blocks: Blocks, link: Link | None, with_curves: bool, progress: Progress) -> Comparison:
    trainer, pattern = Trainer(blocks), blocks.template.pattern
    designs = trainer.designs()
    scores = dict(
        zip(designs, _taught(trainer, list(designs.values()), pattern.levels), strict=True)
    )
    tally = _Tally(scores, blocks, keeps_margins=link is not None)
    # One block is scored on another core while the next is equalized.
    with ThreadPoolExecutor(1) as scorer:
        scored = scorer.submit(lambda: None)
        for number, place in enumerate(blocks.places):
            block = blocks.read(place)
            outputs = {name: trainer.output(design, block) for name, design in designs.items()}
            scored.result()
            scored = scorer.submit(tally.add, block, outputs)
            progress(number / len(blocks.places))
        scored.result()
    kept = _brightest(trainer.blocks)
    outcomes = {}
    for name, design in designs.items():
        ngmi, scale = scores[name].information()
        output = np.concatenate([trainer.output(design, own) / own.own_gains for own in kept])
        decoded = decode(link, tally.margins[name], scale) if link else None
        outcomes[name] = Outcome(design, scores[name], ngmi, tally.errors[name], output, decoded)
    return Comparison(
        outcomes,
        np.concatenate([block.own_sent for block in kept]),
        tally.bits,
        measure_pulse(blocks.template, kept),
        _tap_curves(trainer, designs, pattern.levels) if with_curves else {},
        sum(len(block.sliced) for block in trainer.blocks) * pattern.bits,
    )


def _taught(trainer: Trainer, designs: list[Design | None], levels: int) -> list[Score]:
    sums = [LevelSums(levels) for _ in designs]
    for block in trainer.blocks:
        for design, own in zip(designs, sums, strict=True):
            own.add(block, trainer.output(design, block))
    return [
        Score(own, levels, _trust(trainer, design, own, levels))
        for design, own in zip(designs, sums, strict=True)
    ]


def _trust(trainer: Trainer, design: Design | None, sums: LevelSums, levels: int) -> float:
    """A threshold belongs nearer to the quieter level, unless that one's noise has long tails."""
    if not sums.has_uneven_noise:
        return 1.0
    scores = {trust: Score(sums, levels, trust) for trust in (1.0, 0.5, 0.0)}
    for block in trainer.blocks:
        output = trainer.output(design, block)
        for score in scores.values():
            score.add(block, output)
    least = min(score.errors for score in scores.values())
    return next(trust for trust, own in scores.items() if own.errors <= least + math.sqrt(least))


def _brightest(blocks: list[Block]) -> list[Block]:
    count = math.ceil(_KEPT_SYMBOLS / max(len(block.sliced) for block in blocks))
    return sorted(blocks, key=lambda block: -round(float(block.own_gains.min()), 2))[:count]


def _tap_curves(
    trainer: Trainer, chosen: dict[str, Design | None], levels: int
) -> dict[str, Reals]:
    """On the training blocks, with each equalizer's other terms as they were chosen."""
    curves = {}
    for name, design in chosen.items():
        if design is None:
            continue
        sizes = (
            Size(reach, design.size.feedback, design.size.products) for reach in trainer.reaches
        )
        designs = [trainer.design(size) for size in sizes]
        scores = _taught(trainer, list(designs), levels)
        for block in trainer.blocks:
            for own, score in zip(designs, scores, strict=True):
                score.add(block, trainer.output(own, block))
        curves[name] = np.array(
            [(own.linear_taps, score.ber) for own, score in zip(designs, scores, strict=True)]
        )
    return curves
