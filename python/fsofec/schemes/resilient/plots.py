"""The fading of all frames, under the codewords that were spread over it."""

import numpy as np

from ...analysis.fading import Fading, measure_fading
from ...analysis.levels import trace_noise
from ...receive.frame_log import FrameLog
from ...report.codeword_plots import timeline_plot
from ...report.page import Image


def fading_of(log: FrameLog) -> Fading:
    record = log.measurements
    noise = trace_noise(record.amplitude / record.frames, record.noise_variance / record.frames)
    step = log.link.frame_seconds / record.steps_per_frame
    return measure_fading([record.trace.astype(np.float64)], step, noise)


def span_plot(log: FrameLog, fading: Fading) -> Image:
    link, trace = log.link, fading.traces[0]
    times = log.measurements.trace_position / link.slot_rate + fading.step * np.arange(len(trace))
    middles = log.position / link.slot_rate + link.span_seconds / 2
    counted = log.counted[:, 0]
    end = log.samples / log.sample_rate
    return timeline_plot(times, trace, middles[counted], log.failed[counted, 0], end)
