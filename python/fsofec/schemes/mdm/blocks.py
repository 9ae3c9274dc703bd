"""The stages of a DP-QPSK link as blocks of their own."""

from pathlib import Path

from numpy.typing import ArrayLike

from ...bindings import mimo
from ...captures import open_capture
from ...errors import blaming
from ...link.chunk_source import ChunkSource
from ...link.loading import LinkSpec
from .channel import impairments
from .coupling import coupling_matrix
from .files import FILES
from .link import mdm_link

MimoDetector = mimo.MimoDetector


class MimoCaptureSource(ChunkSource):
    """The first segment of any capture that `rx` takes for the link, a stream for each channel."""

    def __init__(self, link: LinkSpec, path: str | Path, sample_rate: float | None = None) -> None:
        loaded, warnings = mdm_link(link), list[str]()
        part = FILES.received(open_capture(path), loaded, None, sample_rate, warnings.append)[0]
        super().__init__(
            part.chunks(), item_type=loaded.signal.sample_type, streams=loaded.receive_streams
        )
        self.sample_rate = part.sample_rate
        for warning in (*part.capture.warnings, *warnings):
            self.logger.warn(warning)

    def report(self, error: Exception) -> None:
        self.logger.error(str(error))


def mimo_channel(
    link: LinkSpec, snr_db: float, seed: int = 0, matrix: ArrayLike | None = None
) -> mimo.mimo_channel:
    """The link's [channel], with `matrix` or else `coupling_matrix(link, seed)`."""
    loaded = mdm_link(link)
    chosen = coupling_matrix(loaded, seed) if matrix is None else matrix
    with blaming("channel"):
        return mimo.mimo_channel(chosen, impairments(loaded, loaded.sample_rate, snr_db), seed)


def mimo_sync(link: LinkSpec, sample_rate: float | None = None) -> mimo.mimo_sync:
    """Samples in; frames of equalized symbols out, with their channel matrix in a tag."""
    loaded = mdm_link(link)
    return loaded.sync_block(loaded.received_rate if sample_rate is None else sample_rate)


def mimo_detector(link: LinkSpec, detector: str | None = None) -> mimo.mimo_detector:
    """Frames from `mimo_sync` in; LLRs out, in their order on the air."""
    loaded = mdm_link(link)
    with blaming("detector"):
        return mimo.mimo_detector(loaded.frame, loaded.receive_streams, detector or loaded.detector)
