"""Training equalizers by least squares. Each block meets taps that the other folds have taught."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ...arrays import Integers, Reals, Samples
from ...bindings import trained
from .blocks import FOLDS, WARM_UP, Block, Blocks

REACHES = (0, 1, 2, 3, 5, 7, 10, 15, 22, 31)
_FEEDBACK = (1, 2, 4, 8, 16)
# How many symbols either side have products, and how far apart their factors may be.
_PRODUCTS = ((0, 0.0), (1, 0.0), (1, 0.5), (1, 1.0), (2, 1.0), (3, 1.0), (3, 2.0))
_TRAINING_SYMBOLS, _TRAINING_BLOCKS = 1 << 18, 256
_SYMBOLS_PER_TAP = 4
# A larger equalizer must lower the squared error by more than this factor.
_WORTH = 1.002
_RIDGE = 1e-6


@dataclass(frozen=True)
class Size:
    """The linear taps cover `reach` symbols on either side."""

    reach: int
    feedback: int = 0
    products: tuple[int, float] | None = None


@dataclass(frozen=True, eq=False)
class Design:
    """A row of `taps` for each fold, and their held-out squared error if feedback is right."""

    size: Size
    taps: Reals
    error: float
    linear_taps: int
    product_taps: int


class Trainer:
    def __init__(self, blocks: Blocks) -> None:
        self._per_symbol = blocks.per_symbol
        self._levels = blocks.template.levels
        self._equalizer = trained.Equalizer(blocks.per_symbol)
        self._loaded: Block | None = None
        self.blocks = [
            blocks.read(own) for own in blocks.spread(_TRAINING_SYMBOLS, _TRAINING_BLOCKS)
        ]
        self._sums = np.zeros((FOLDS, self._equalizer.taps + 1, self._equalizer.taps + 1))
        for block in self.blocks:
            self._equalizer.load(block.values[WARM_UP:])
            sent = self._levels[block.sent] * block.gains
            self._sums[block.fold] += self._equalizer.sums(sent[WARM_UP - trained.FEEDBACK :])
        self._symbols = sum(len(block.sliced) for block in self.blocks)
        known = min(self._symbols, blocks.template.pattern.repeats_after)
        self.reaches = [
            reach
            for reach in REACHES
            if (2 * reach + 1) * _SYMBOLS_PER_TAP <= min(self._symbols / self._per_symbol, known)
        ]
        self.design = cache(self._design)

    def designs(self) -> dict[str, Design | None]:
        """The slicer has none."""
        linear = self._smallest_good(Size(reach) for reach in self.reaches)
        with_feedback = self._least_wrong(
            [self._smallest_good(Size(own, taps) for own in self.reaches) for taps in _FEEDBACK]
        )
        second_order = self._smallest_good(
            replace(with_feedback.size, products=own) for own in _PRODUCTS
        )
        return {"none": None, "ffe": linear, "dfe": with_feedback, "volterra": second_order}

    def output(self, design: Design | None, block: Block) -> Samples:
        if design is None:
            return block.sliced
        if block is not self._loaded:
            self._equalizer.load(block.values)
            self._loaded = block
        taps = design.taps[block.fold]
        return self._equalizer.equalize(taps, self._levels, block.gains)[WARM_UP:]

    def _smallest_good(self, sizes: Iterable[Size]) -> Design:
        designs = [self.design(size) for size in sizes]
        least = min(design.error for design in designs)
        return next(design for design in designs if design.error <= _WORTH * least)

    def _least_wrong(self, designs: list[Design]) -> Design:
        """Long feedback may spread its own errors, which its squared error does not show."""
        thresholds = (self._levels[1:] + self._levels[:-1]) / 2
        errors = np.zeros(len(designs))
        for block in self.blocks:
            for number, design in enumerate(designs):
                decided = np.searchsorted(thresholds, self.output(design, block) / block.own_gains)
                errors[number] += np.count_nonzero(decided != block.own_sent)
        is_tied = errors <= errors.min() + 2 * math.sqrt(errors.min())
        return self._smallest_good(
            own.size for own, tied in zip(designs, is_tied, strict=True) if tied
        )

    def _design(self, size: Size) -> Design:
        linear, products = self._linear_taps(size), self._product_taps(size)
        end = self._equalizer.taps
        constant = end - trained.FEEDBACK - 1
        chosen = np.r_[linear, products, constant, end - size.feedback : end, end]
        held_out = self._sums[:, chosen[:, None], chosen]
        taught = held_out.sum(axis=0) - held_out
        terms, aims = taught[:, :-1, :-1], taught[:, :-1, -1:]
        ridge = (_RIDGE * np.diagonal(terms, axis1=1, axis2=2) + 1e-9)[..., None] * np.eye(
            len(chosen) - 1
        )
        solved = np.linalg.solve(terms + ridge, aims)[..., 0]
        misses = np.column_stack([solved, -np.ones(FOLDS)])
        error = float(np.einsum("fi,fij,fj->", misses, held_out, misses)) / self._symbols
        # Least squares shrinks its output, and the decisions that are fed back need it whole.
        shrinkage = (solved * aims[..., 0]).sum(axis=1) / np.maximum(taught[:, -1, -1], 1e-9)
        taps = np.zeros((FOLDS, end))
        taps[:, chosen[:-1]] = solved / np.maximum(shrinkage, 1e-3)[:, None]
        return Design(size, taps, max(error, _RIDGE), len(linear), len(products))

    def _linear_taps(self, size: Size) -> Integers:
        first, end = trained.REACH - size.reach, trained.REACH + size.reach + 1
        return np.arange(first * self._per_symbol, end * self._per_symbol)

    def _product_taps(self, size: Size) -> Integers:
        if size.products is None:
            return np.empty(0, np.int64)
        reach, distance = size.products
        is_near = np.abs(np.arange(-trained.PRODUCT_REACH, trained.PRODUCT_REACH + 1)) <= reach
        is_close = np.array(self._equalizer.product_distances) <= distance
        return (2 * trained.REACH + 1) * self._per_symbol + np.flatnonzero(
            np.outer(is_near, is_close)
        )
