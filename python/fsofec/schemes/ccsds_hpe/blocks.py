"""The stages of a ccsds-hpe link as blocks of their own."""

from pathlib import Path

import numpy as np

from ... import bindings
from ...bindings import hpe, scppm
from ...captures.time_tags import TimeTags
from ...codes.threads import on_threads
from ...link.chunk_source import ChunkSource
from ...link.loading import LinkSpec, load_as
from .link import HpeLink

ScppmCode = scppm.ScppmCode
ScppmEncoder = scppm.ScppmEncoder
ScppmDecoder = scppm.ScppmDecoder
ppm_mapper = hpe.ppm_mapper

_LINK = "ccsds-hpe"
_CHUNK = 1 << 16


def scppm_encoder(code: ScppmCode) -> bindings.encoder_block:
    """k bits in and 15120 out, one a byte."""
    return bindings.encoder_block(ScppmEncoder(code))


def scppm_decoder(
    code: ScppmCode, iterations: int = 32, threads: int = 1
) -> bindings.decoder_block:
    """The log-likelihood of each slot of each symbol in; k bits with a "verdict" tag out."""
    return bindings.decoder_block(on_threads(lambda: ScppmDecoder(code, iterations), threads))


def hpe_framer(link: LinkSpec = _LINK) -> hpe.framer:
    """The bits of codewords in; symbols out, interleaved, with markers and repeats."""
    return hpe.framer(load_as(HpeLink, link).format)


def hpe_demodulator(
    link: LinkSpec = _LINK, sample_rate: float | None = None, time_tags: bool = False
) -> hpe.demodulator:
    """Samples in, by default at the link's rate; what `scppm_decoder` takes out.

    With `time_tags`, each input is the time from one photon to the next, in seconds.
    """
    loaded = load_as(HpeLink, link)
    if time_tags:
        return loaded.for_time_tags().demodulator_block(1.0)
    return loaded.demodulator_block(sample_rate or loaded.sample_rate)


class TimeTagSource(ChunkSource):
    """The seconds from each photon to the next, from a file of arrival times in `unit` seconds."""

    def __init__(
        self,
        path: str | Path,
        unit: float = 1e-12,
        channel: str | None = None,
        sample_type: str | None = None,
    ) -> None:
        tags = TimeTags(Path(path), unit, sample_type or None, channel or None)
        pieces = (tags.seconds[at : at + _CHUNK + 1] for at in range(0, tags.samples, _CHUNK))
        super().__init__(np.diff(piece).astype(np.float32) for piece in pieces)
        for warning in tags.warnings:
            self.logger.warn(warning)
