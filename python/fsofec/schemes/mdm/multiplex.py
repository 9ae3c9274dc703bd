"""One coherent receiver for all modes: delay lines bring each mode's burst in turn."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Reals
from ...captures.recording import Recording
from ...errors import InputError
from .link import MdmLink

MAX_RECORD_SAMPLES = 2**26

# Power is measured in blocks of so many samples, and its levels over so many blocks.
_BLOCK = 16
_LEVEL_BLOCKS = 256
# A turn with less power than this over the noise has edges that say nothing.
_LEAST_CONTRAST = 1.2
_MARGIN_SAMPLES = 512
# Wavelength squared over the speed of light, times 1 ps/nm.
_SECONDS_SQUARED = 1550.12e-9**2 / 299_792_458 * 1e-3


@dataclass(frozen=True)
class Multiplex:
    """In samples. Each turn has passed `dispersion` more than the one before it."""

    count: int
    delay: int
    burst: int
    dispersion: float

    def dispersed(self, burst: NDArray[Any], steps: int) -> NDArray[Any]:
        if not self.dispersion * steps:
            return burst
        from scipy import fft

        size = fft.next_fast_len(len(burst))
        response = np.exp(1j * np.pi * self.dispersion * steps * fft.fftfreq(size) ** 2)
        spectrum = fft.fft(burst, size, axis=0) * response.astype(np.complex64)[:, None]
        return np.asarray(fft.ifft(spectrum, axis=0)[: len(burst)])


def multiplex_of(link: MdmLink, sample_rate: float) -> Multiplex:
    keys = link.receiver
    if not link.frame_seconds <= keys.tdm_burst < keys.tdm_delay:
        raise InputError("receiver.tdm_burst must be a frame or more, and below receiver.tdm_delay")
    plan = Multiplex(
        -(-link.receive_streams // 2),
        round(keys.tdm_delay * sample_rate),
        round(keys.tdm_burst * sample_rate),
        keys.tdm_dispersion * _SECONDS_SQUARED * sample_rate**2,
    )
    if plan.count * plan.delay > MAX_RECORD_SAMPLES:
        raise InputError(f"the time slots take more than {MAX_RECORD_SAMPLES:,} samples")
    return plan


def in_one_turn(part: Recording, width: int, plan: Multiplex) -> Iterator[NDArray[Any]]:
    """A burst with the darkness around it."""
    if part.samples > plan.burst:
        raise InputError(
            f"{part.name} has {part.samples:,} samples, and receiver.tdm_burst holds {plan.burst:,}"
        )
    before = (plan.delay - plan.burst) // 2
    yield np.zeros((before, width), np.complex64)
    yield from part.chunks()
    yield np.zeros((plan.delay - before - part.samples, width), np.complex64)


def multiplexed(chunks: Iterable[NDArray[Any]], plan: Multiplex) -> Iterator[NDArray[Any]]:
    """One turn's length of all channels as a record of X and Y."""
    channels = np.concatenate(list(chunks))
    for turn in range(plan.count):
        pair = channels[:, 2 * turn : 2 * turn + 2]
        yield plan.dispersed(np.pad(pair, ((0, 0), (0, 2 - pair.shape[1]))), turn)


def cut_bursts(part: Recording, plan: Multiplex) -> NDArray[np.complex64]:
    """The strongest full set of bursts in a record, aligned by their edges.

    That leaves them some tens of symbols apart, which the receiver's own search takes up.
    """
    if not (plan.count - 1) * plan.delay < part.samples <= MAX_RECORD_SAMPLES:
        raise InputError(
            f"{part.name} has two channels, so it must be a time-multiplexed record: more than "
            f"{(plan.count - 1) * plan.delay:,} samples for {plan.count} time slots, and at most "
            f"{MAX_RECORD_SAMPLES:,}. It has {part.samples:,}"
        )
    record = np.concatenate(list(part.chunks()))
    blocks = record[: len(record) // _BLOCK * _BLOCK].view(np.float32).reshape(-1, 4 * _BLOCK)
    centres, length = _find_bursts(np.einsum("ij,ij->i", blocks, blocks, dtype=np.float64), plan)
    length += 2 * _MARGIN_SAMPLES
    bursts = np.zeros((2 * plan.count, length), np.complex64).T
    for turn, centre in enumerate(centres):
        start = round(centre - length / 2)
        own = plan.dispersed(record[max(start, 0) : max(start + length, 0)], -turn)
        bursts[max(-start, 0) :][: len(own), 2 * turn : 2 * turn + 2] = own
    return bursts


def _moving_sums(values: Reals, count: int) -> Reals:
    sums = np.cumsum(np.concatenate([[0.0], values]))
    return np.asarray(sums[count:] - sums[:-count])


def _find_bursts(power: Reals, plan: Multiplex) -> tuple[Reals, int]:
    """The centre of each turn's burst and their common length, in samples."""
    delay, burst = plan.delay / _BLOCK, max(1, plan.burst // _BLOCK)
    smoothing = max(1, min(_LEVEL_BLOCKS, burst // 4))
    floor = np.percentile(_moving_sums(power, smoothing), 3) / smoothing
    padding = int(delay) + 1
    excess = np.pad(power - floor, padding)
    offsets = np.rint(np.arange(plan.count) * delay).astype(int)
    energy = _moving_sums(excess, burst)
    comb = sum(energy[offset : len(energy) - offsets[-1] + offset] for offset in offsets)
    # Bursts that are shorter than stated fit in many places, so their middle places the turns.
    best = int(np.argmax(comb))
    folded = np.sum([excess[best + offset :][:burst] for offset in offsets], axis=0)
    first = best + sum(_edges(folded, smoothing)[:2]) / 2 - delay / 2

    found = []
    for offset in offsets:
        start = max(0, round(first + offset))
        rise, fall, level = _edges(excess[start : start + int(delay)], smoothing)
        found.append((start + (rise + fall) / 2 - padding, fall - rise, level))
    centres, lengths, levels = np.array(found).T
    strongest = levels.argmax()
    nominal = centres[strongest] + (np.arange(plan.count) - strongest) * delay
    is_clear = levels > (_LEAST_CONTRAST - 1) * floor
    chosen = np.where(is_clear, centres, nominal) * _BLOCK
    return np.asarray(chosen, float), int(lengths[strongest]) * _BLOCK


def _edges(excess: Reals, smoothing: int) -> tuple[int, int, float]:
    """The run that is most above half of the highest level, and that level."""
    level = float(_moving_sums(excess, smoothing).max()) / smoothing
    walk = np.cumsum(np.concatenate([[0.0], excess - level / 2]))
    fall = int(np.argmax(walk - np.minimum.accumulate(walk)))
    return int(walk[: fall + 1].argmin()), fall, level
