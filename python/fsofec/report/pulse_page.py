"""The report of `fsofec rx` on a link of pulses."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..analysis.fading import Fading, measure_fading
from ..analysis.impairments.wording import impairment_rows
from ..analysis.levels import trace_noise
from ..analysis.results import fading_rows
from ..captures.recording import Recording
from ..diagnosis.diagnose import Diagnosis
from ..receive.reception import Reception
from ..transport.messages import Message
from .codeword_plots import verdict_plot
from .codewords import Codewords, gather, mean_level
from .error_rate_plots import ber_plot, bler_plot
from .fading_plots import statistics_plots
from .impairment_plots import add_signal
from .page import Image, Page
from .reception_page import add_payload, link_rows, opening_page, result_rows


def frames_page(
    reception: Reception,
    parts: list[Recording],
    sent: Message | None,
    result: dict[str, Any],
    diagnosis: Diagnosis,
) -> Page:
    """For a link whose codewords each lie within a frame."""
    words = gather(reception, parts, sent)
    plots = [verdict_plot(words), ber_plot(words), bler_plot(words)] if words else []
    return pulse_page(
        reception, parts, result, diagnosis, words, plots, pulse_fading(words) if words else None
    )


def pulse_page(
    reception: Reception,
    parts: list[Recording],
    result: dict[str, Any],
    diagnosis: Diagnosis,
    words: Codewords | None,
    codeword_plots: Sequence[Image | None],
    fading: Fading | None,
) -> Page:
    diagnosis.correct(result)
    fading = None if diagnosis.misread else fading
    page = opening_page(parts, result, diagnosis.findings)
    sight = diagnosis.sight
    rows = (
        link_rows(reception)
        + result_rows(reception.link, result, words)
        + impairment_rows(sight.impairments)
    )
    page.add_table("Measurements", rows + (fading_rows(fading) if fading else []))
    add_payload(page, reception)
    page.add_images("Codewords", *codeword_plots)
    add_signal(page, sight.survey, sight.clock, sight.impairments)
    if fading:
        page.add_images("Fading", *statistics_plots(fading))
    return page


def pulse_fading(words: Codewords) -> Fading | None:
    logs = [log for capture in words.captures for log in capture]
    rows = np.split(
        words.intensity[words.whole],
        np.cumsum([(log.on_air & log.whole).sum() for log in logs])[:-1],
    )
    traces = [own.ravel().astype(np.float64) for own in rows]
    if not any(trace.any() for trace in traces):
        return None
    levels = [
        (mean_level(own, "intensity"), mean_level(own, "noise_variance")) for own in words.captures
    ]
    noise = max(trace_noise(swing, variance) for swing, variance in levels if swing > 0)
    return measure_fading(traces, words.frame_time / words.intensity.shape[1], noise)
