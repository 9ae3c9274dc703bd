"""What the decoder changed, frame by frame."""

from dataclasses import replace

import numpy as np

from ...arrays import Reals
from ...receive.reception import Reception
from ...receive.reference import errors_against
from ...report.codeword_plots import timeline_plot
from ...report.codewords import Codewords
from ...report.page import Image
from ...report.picture import received_picture
from ...report.plotting import BLUE, ORANGE, finished, new_plot, time_axis
from ...transport.messages import Message


def codeword_plot(words: Codewords) -> Image:
    def times(count: int) -> Reals:
        return np.asarray(
            words.start[:, None] + words.frame_time * (np.arange(count) + 0.5) / count
        )

    trace = times(words.intensity.shape[1]).ravel(), words.intensity.ravel()
    middles = times(words.counted.shape[1])[words.counted]
    return timeline_plot(*trace, middles, words.wrong[words.counted], float(words.joins[-1]))


def pictures(decoded: Reception, uncoded: Reception) -> list[Image]:
    """The payload both ways, if it is a picture."""
    images = []
    for reception, caption in ((uncoded, "Without FEC."), (decoded, "With FEC.")):
        payload = reception.payload()
        if payload is not None and (image := received_picture(payload, not reception.missing())):
            images.append(replace(image, caption=caption, layout="half"))
    if len(images) == 1:
        return [replace(images[0], caption="With FEC. Without it, too little arrives to draw.")]
    return images


def frame_ber_plot(reception: Reception, sent: Message | None) -> Image | None:
    assert reception.uncoded is not None
    logs = reception.all_logs
    if not any((log.on_air & log.whole).any() for log in logs):
        return None
    lengths = [log.samples / log.sample_rate for log in reception.logs]
    begins = np.repeat(np.cumsum([0, *lengths[:-1]]), [len(s) for s in reception.logs_by_recording])
    if sent is None:
        passed = [~log.failed for log in logs]
        before = [log.corrected_bits * own for log, own in zip(logs, passed, strict=True)]
        sizes = [own.sum(axis=1) * log.link.n for log, own in zip(logs, passed, strict=True)]
        curves = [("without FEC", BLUE, before)]
        caption = "in its codewords that decoded. The BER with FEC needs --reference."
    else:
        sizes = [np.full(len(log.position), log.link.frame_words * log.link.k) for log in logs]
        before = errors_against(reception.uncoded.all_logs, sent)
        curves = [("without FEC", BLUE, before), ("with FEC", ORANGE, errors_against(logs, sent))]
        caption = "against the reference."
    bits = np.concatenate(sizes)
    shown = np.concatenate([log.on_air & log.whole for log in logs]) & (bits > 0)
    times = [at + log.position / log.link.slot_rate for at, log in zip(begins, logs, strict=True)]
    scale, label = time_axis("start of the frame", sum(lengths))
    axes = new_plot("wide", label, "BER")
    starts, bits = np.concatenate(times)[shown] / scale, bits[shown]
    for name, colour, errors in curves:
        counts = np.concatenate([each.sum(axis=1) for each in errors])[shown]
        hit = counts > 0
        axes.plot(starts[hit], counts[hit] / bits[hit], "o", color=colour, label=name)
        axes.plot(starts[~hit], 1 / bits[~hit], "v", color=colour, markerfacecolor="none")
    axes.set(
        yscale="log", ylim=(3e-7, 1), xlim=(-0.02 * sum(lengths) / scale, sum(lengths) / scale)
    )
    axes.legend(frameon=False, fontsize="small")
    return finished(axes, f"BER of each frame, {caption} Triangles: no error, drawn at 1/bits.")
