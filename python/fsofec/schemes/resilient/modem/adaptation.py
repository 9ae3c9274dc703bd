"""Choosing the code rate and the span from what the other end hears."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Reals
from ....codes.qc_ldpc import RATES
from ....transport.duplex.wire import REPORTED_FRAMES, Report
from ..thresholds import waterfall_llrs
from .meter import gaussian_information

_MEMORY_SECONDS = 0.8
_LEAST_MEMORY_FRAMES = 16
_REVIEW_SECONDS = 0.05
_LEAST_HISTORY = 4
# A frame with less than this is dark. No setting helps against darkness that outlasts every span.
_DARK_INFORMATION = 0.04
_LEAST_DARK_FRAMES = 8
# A second of span is worth this share of the throughput, so that calm air gets the shortest.
_SPAN_PRICE = 0.3
_MOST_SPAN_PRICE = 0.08
# A change costs the frames that empty the interleaver. These more keep it from dithering.
_CHANGE_FRAMES = 3
_INDIFFERENCE = 0.002
# In bits of information: the step for each word that fails against the forecast, and the decay.
_MARGIN_STEP, _MARGIN_DECAY = 1.5e-3, 2e-5
_LEAST_MARGIN, _MOST_MARGIN = 0.005, 0.4


class Setting(NamedTuple):
    variant: int  # Into RATES.
    span: int  # In frames.


# What an end sends until it is told more: the likeliest to be heard, and soonest.
CALLING = Setting(RATES.index("1/4"), 1)


class Adaptation:
    """Every setting is tried, on paper, on the frames that the other end has lately heard.

    A codeword passes if the mean information over its span is enough for its code. So no model of
    the fading is needed. A setting scores its payload times the square of its share of passes,
    since a repeat costs delay as well as room. The setting changes once another would have gained
    more than the change costs.
    """

    def __init__(self, payloads: Sequence[int], longest_span: int, frame_seconds: float) -> None:
        self.setting = CALLING
        doubling = {2**power for power in range(longest_span.bit_length())}
        self._spans = np.array(sorted(doubling | {longest_span}))
        price = min(_SPAN_PRICE * frame_seconds, _MOST_SPAN_PRICE / longest_span)
        self._worth = np.outer(payloads, 1 - price * self._spans)
        half, above = gaussian_information(np.array([waterfall_llrs(rate) for rate in RATES])).T
        self._needs, self._widths = half, above - half
        self._memory = max(_MEMORY_SECONDS / frame_seconds, _LEAST_MEMORY_FRAMES, 2 * longest_span)
        self._review_frames = math.ceil(_REVIEW_SECONDS / frame_seconds)
        self._history: deque[float] = deque(maxlen=int(4 * self._memory))
        self._dark_frames = 0
        self._longest_darkness = max(longest_span, _LEAST_DARK_FRAMES)
        self._regret = np.zeros_like(self._worth)
        self._margin = _LEAST_MARGIN
        self._report: Report | None = None
        self._fresh_frames = self._good_words = self._bad_words = 0
        self._settling_frames = 0

    def hear(self, report: Report, round_trip_frames: int) -> None:
        earlier, self._report = self._report, report
        if earlier is None:
            return
        fresh = (report.frames - earlier.frames) % 2**16
        for level in report.information[max(0, REPORTED_FRAMES - fresh) :]:
            self._remember(level / 255)
        if fresh > REPORTED_FRAMES or self._dark_frames or self._settling_frames > 0:
            self._settling_frames -= min(fresh, REPORTED_FRAMES)
        else:
            self._good_words += (report.good_words - earlier.good_words) % 256
            self._bad_words += (report.bad_words - earlier.bad_words) % 256
        if self._fresh_frames >= self._review_frames and len(self._history) >= _LEAST_HISTORY:
            self._review(round_trip_frames)

    def call(self) -> None:
        """Nothing comes back. The history stays, as the best guess for when it does."""
        self.setting, self._report = CALLING, None
        self._regret[:] = 0
        self._settling_frames = self._longest_darkness

    def _remember(self, information: float) -> None:
        self._dark_frames = self._dark_frames + 1 if information < _DARK_INFORMATION else 0
        if self._dark_frames <= self._longest_darkness:
            self._history.append(information)
            self._fresh_frames += 1
        elif self._dark_frames == self._longest_darkness + 1:
            for _ in range(self._longest_darkness):
                self._history.pop()

    def _review(self, round_trip_frames: int) -> None:
        frames, self._fresh_frames = self._fresh_frames, 0
        passes = self._passes()
        now = self.setting.variant, int(np.searchsorted(self._spans, self.setting.span))
        self._learn_margin(float(passes[now][:frames].mean()))
        weights = np.exp(-np.arange(passes.shape[-1]) / self._memory)
        scores = self._worth * (passes @ weights / weights.sum()) ** 2
        # Where nothing is forecast to pass, the strongest setting has the best chance.
        scores[CALLING.variant, -1] += 1e-3 * self._worth.min()
        gains = (scores - scores[now]) / scores.max() - _INDIFFERENCE
        self._regret = np.maximum(0, self._regret + frames * gains)
        if self._regret.max() > self.setting.span - 1 + _CHANGE_FRAMES:
            variant, span = np.unravel_index(np.argmax(scores), scores.shape)
            self._settling_frames = round_trip_frames + self.setting.span
            self.setting = Setting(int(variant), int(self._spans[span]))
            self._settling_frames += self.setting.span
            self._regret[:] = 0

    def _passes(self) -> Reals:
        """For each rate, span and frame, newest first: would a word that ends there decode?"""
        sums = np.concatenate([[0], np.cumsum(np.array(self._history)[::-1])])
        starts = np.arange(len(self._history))
        ends = np.minimum(starts + self._spans[:, None], len(starts))
        means = (sums[ends] - sums[starts]) / (ends - starts)
        surplus = (means - (self._needs + self._margin)[:, None, None]) / self._widths[
            :, None, None
        ]
        # Within 0.02 of the normal distribution.
        return np.asarray((1 + np.tanh(0.85 * surplus)) / 2)

    def _learn_margin(self, forecast: float) -> None:
        """Real LLRs may promise more than they hold, and a busy decoder does less."""
        words = self._good_words + self._bad_words
        surprise = self._bad_words - (1 - forecast) * words
        margin = self._margin + _MARGIN_STEP * surprise - _MARGIN_DECAY * words
        self._margin = min(max(margin, _LEAST_MARGIN), _MOST_MARGIN)
        self._good_words = self._bad_words = 0
