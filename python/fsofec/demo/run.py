"""One picture through the same turbulence on four links, at waveform level."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Bytes, Reals, Samples
from ..bindings import Turbulence
from ..channel.air import Air
from ..channel.model import channel_for
from ..link import Link, load_link
from ..sim.trials import send_waveform
from ..transport.messages import RawMessage
from .picture import dusk

SNR_DB = 11.0
LINKS = {
    "uncoded": ("terrestrial-polar", ["code.family=none"]),
    "LDPC": ("terrestrial-ldpc", []),
    "polar": ("terrestrial-polar", []),
    "resilient": ("resilient", []),
}
_TRACE_STEP = 1000


@dataclass(frozen=True)
class Panel:
    name: str
    picture: Bytes
    ber: float
    bler: float
    seconds: float
    error_times: Reals  # The middle of each frame with a wrong word.


@dataclass(frozen=True)
class Demo:
    air: Air
    snr_db: float
    sent: Bytes
    panels: list[Panel]
    times: Reals
    intensity: Samples


def run_demo(seed: int, progress: Callable[[float], None]) -> Demo:
    air = Air(Turbulence.from_si(0.2), 1e-3, seed)
    picture = dusk()
    panels: list[Panel] = []
    for name, (profile, overrides) in LINKS.items():
        link = load_link(profile, overrides)
        panels.append(_send(name, link, air, picture))
        progress(len(panels) / len(LINKS))
    # The same seed gives the same fades again.
    channel = air.fading_channel(link, link.sample_rate, SNR_DB)
    dark = np.zeros(100 * _TRACE_STEP, np.float32)
    chunks = int(max(panel.seconds for panel in panels) * link.sample_rate / len(dark))
    intensity = np.concatenate(
        [channel.process(dark)[1][::_TRACE_STEP].copy() for _ in range(chunks)]
    )
    times = np.arange(len(intensity)) * (_TRACE_STEP / link.sample_rate)
    return Demo(air, SNR_DB, picture, panels, times, intensity)


def _send(name: str, link: Link, air: Air, picture: Bytes) -> Panel:
    words = np.concatenate(list(RawMessage(link, picture.tobytes()).batches()))
    channel = channel_for(link, air, link.sample_rate, SNR_DB)
    decoded = send_waveform(link, words, channel, link.samples_per_symbol)
    wrong = decoded != words
    frame_seconds = link.frame_seconds
    return Panel(
        name,
        np.packbits(decoded)[: picture.size].reshape(picture.shape),
        float(wrong.mean()),
        float(wrong.any(axis=2).mean()),
        link.symbols_in(len(words)) / link.symbol_rate,
        (np.flatnonzero(wrong.any(axis=(1, 2))) + 0.5) * frame_seconds,
    )
