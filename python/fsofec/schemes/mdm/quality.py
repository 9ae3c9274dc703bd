"""What a reception shows of each transmit channel."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Bytes, Integers, Reals
from ...receive.reception import Reception
from ...transport.messages import Message
from .link import Detected, MdmLink

# The most that a hard-decision code with 6.25% overhead corrects.
FEC_LIMIT = 4.7e-3
_BYTES_TO_ALIGN = 1024


@dataclass(frozen=True)
class ErrorRates:
    """A row for each whole frame, and a column for each transmit channel."""

    rates: Reals

    @property
    def of_frames(self) -> Reals:
        return np.asarray(self.rates.mean(axis=1))

    def as_dict(self) -> dict[str, object]:
        return {
            "channel_ber": self.rates.mean(axis=0).tolist(),
            "outage": float(np.mean(self.of_frames > FEC_LIMIT)),
        }


def qpsk_ber(snr: Reals | float) -> Reals:
    """The closed form at an Es/N0 that is a ratio."""
    return np.asarray(np.vectorize(math.erfc)(np.sqrt(np.asarray(snr) / 2)) / 2)


def detected(reception: Reception) -> list[Detected]:
    """The recordings that had a whole frame."""
    return [log.measurements for log in reception.logs if len(log.measurements.order)]


def estimated_rates(recordings: list[Detected]) -> ErrorRates:
    """From each channel's SINR. That leaves out what wrong decisions do to later channels."""
    return ErrorRates(qpsk_ber(np.concatenate([recording.sinr for recording in recordings])))


def counted_rates(link: MdmLink, recordings: list[Detected], sent: Message) -> ErrorRates:
    """Before decoding. Each frame is compared with the sent one that it is most like."""
    frames = (frame for batch in sent.batches() for frame in batch)
    expected = np.array([np.packbits(link.air_bits(frame)) for frame in frames])
    some = slice(None, None, max(1, expected.shape[1] // _BYTES_TO_ALIGN))
    bits = _by_channel(link, np.full(expected.shape[1], 255, np.uint8))
    errors = []
    for decisions in np.concatenate([recording.decisions for recording in recordings]):
        distances = np.unpackbits(expected[:, some] ^ decisions[some], axis=1).sum(axis=1)
        errors.append(_by_channel(link, expected[distances.argmin()] ^ decisions))
    return ErrorRates(np.array(errors) / np.maximum(bits, 1))


def _by_channel(link: MdmLink, packed: Bytes) -> Integers:
    """The ones among a frame's bits."""
    ones = np.flatnonzero(np.unpackbits(packed, count=link.frame.payload_bits))
    return np.bincount(ones // 2 % link.transmit_streams, minlength=link.transmit_streams)
