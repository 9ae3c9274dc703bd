"""Choosing the code rate and the span from what the other end hears."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Reals
from ....codes.qc_ldpc import RATES
from ....transport.duplex.wire import REPORTED_FRAMES, Report
from ..thresholds import waterfall_llrs
from .history import History
from .meter import gaussian_information

_REVIEW_SECONDS = 0.1
_LEAST_HISTORY = 4
# A second of span is worth this share of the throughput, so that calm air gets the shortest.
_SPAN_PRICE = 0.5
_MOST_SPAN_PRICE = 0.1
# A change costs the frames that empty the interleaver. These more keep it from dithering.
_CHANGE_FRAMES = 3
_INDIFFERENCE = 0.002
# A setting must last until news of its failure could come, and this much longer.
_FORESIGHT_SECONDS = 1.0
# In bits of information: the margin's step for each word that fails against the forecast.
_MARGIN_STEP = 7e-4
_MARGIN_DECAY = 5e-4
_LEAST_MARGIN, _MOST_MARGIN = 0.003, 0.4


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
        self._review_frames = math.ceil(_REVIEW_SECONDS / frame_seconds)
        self._foresight = _FORESIGHT_SECONDS / frame_seconds
        self._history = History(longest_span, frame_seconds)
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
        self._history.skip(max(0, fresh - REPORTED_FRAMES))
        for level in report.information[max(0, REPORTED_FRAMES - fresh) :]:
            self._history.add(level / 255)
            self._fresh_frames += not self._history.dark_frames
        if fresh > REPORTED_FRAMES or self._history.dark_frames or self._settling_frames > 0:
            self._settling_frames -= min(fresh, REPORTED_FRAMES)
        else:
            self._good_words += (report.good_words - earlier.good_words) % 256
            self._bad_words += (report.bad_words - earlier.bad_words) % 256
        if self._fresh_frames >= self._review_frames and len(self._history) >= _LEAST_HISTORY:
            self._review(round_trip_frames)

    def call(self) -> None:
        """Nothing comes back. The history stays, as the best guess for when it does."""
        self.setting = CALLING
        self._regret[:] = 0
        self._settling_frames = 2 * int(self._spans[-1])

    def forget(self) -> None:
        """Another end is there."""
        self._history.clear()
        self._report, self._margin = None, _LEAST_MARGIN
        self.call()

    def _review(self, round_trip_frames: int) -> None:
        frames, self._fresh_frames = self._fresh_frames, 0
        information, foreseen = self._history.review(round_trip_frames + self._foresight)
        now = self.setting.variant, int(np.searchsorted(self._spans, self.setting.span))
        latest = information[: frames + self.setting.span]
        self._learn_margin(float(self._passes(latest)[now][:frames].mean()))
        scores = self._worth * self._passes(foreseen).mean(axis=-1) ** 2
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

    def _passes(self, information: Reals) -> Reals:
        """For each rate, span and frame, newest first: would a word that ends there decode?"""
        sums = np.concatenate([[0], np.cumsum(information)])
        ends = np.minimum(np.arange(len(information)) + self._spans[:, None], len(information))
        starts = np.maximum(0, ends - self._spans[:, None])
        means = (sums[ends] - sums[starts]) / (ends - starts)
        needs, widths = (own[:, None, None] for own in (self._needs, self._widths))
        surplus = (means - needs - self._margin) / widths
        # Within 0.02 of the normal distribution.
        return np.asarray((1 + np.tanh(0.85 * surplus)) / 2)

    def _learn_margin(self, forecast: float) -> None:
        """Real LLRs may promise more than they hold, and a busy decoder does less."""
        words = self._good_words + self._bad_words
        surprise = self._bad_words - (1 - forecast) * words
        margin = self._margin * (1 - _MARGIN_DECAY) ** words + _MARGIN_STEP * surprise
        self._margin = min(max(margin, _LEAST_MARGIN), _MOST_MARGIN)
        self._good_words = self._bad_words = 0
