"""The fading of all frames, under the codewords that were spread over it."""

import numpy as np

from ...analysis.fading import Fading, measure_fading
from ...analysis.levels import trace_noise
from ...link.frame_log import FrameLog
from ...report.page import Image
from ...report.plotting import GREEN, RED, draw_intensity, finished, new_plot, time_axis


def fading_of(log: FrameLog) -> Fading:
    record = log.measurements
    noise = trace_noise(record.amplitude / record.frames, record.noise_variance / record.frames)
    step = log.link.frame_seconds / record.steps_per_frame
    return measure_fading([record.trace.astype(np.float64)], step, noise)


def span_plot(log: FrameLog, fading: Fading) -> Image:
    link, trace = log.link, fading.traces[0]
    scale, label = time_axis("time", end := log.samples / log.sample_rate)
    axes = new_plot("wide", label, "intensity over its mean (dB)")
    times = log.measurements.trace_position / link.slot_rate + fading.step * np.arange(len(trace))
    draw_intensity(axes, times / scale, trace)
    axes.set_xlim(0, end / scale)
    strip = axes.inset_axes((0, 1.03, 1, 0.12), sharex=axes)
    middles = (log.position / link.slot_rate + link.span_seconds / 2) / scale
    for colour, shown in ((GREEN, ~log.failed), (RED, log.failed)):
        strip.vlines(middles[(shown & log.counted)[:, 0]], 0, 1, color=colour)
    strip.set_axis_off()
    return finished(
        axes,
        "The fading. Above it, each codeword at the middle of its span: green passed, red failed.",
    )
