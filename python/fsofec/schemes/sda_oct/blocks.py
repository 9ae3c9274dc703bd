"""The stages of an sda-oct link as blocks of their own."""

from ... import bindings
from ...bindings import sda
from ...link.chain import Decoding
from ...link.loading import LinkSpec, load_as
from .link import SdaLink

_LINK = "sda-oct"


def sda_encoder(link: LinkSpec = _LINK) -> bindings.encoder_block:
    """Payloads of 8416 bits in; bodies out, with the CRC and the link's PL_RATE."""
    return bindings.encoder_block(load_as(SdaLink, link).codec.encoder())


def sda_framer(link: LinkSpec = _LINK) -> sda.framer:
    """Bodies in; the bits of DATA frames out, for OOK or, with Manchester, for 2-PPM."""
    return load_as(SdaLink, link).framer_block()


def sda_deframer(link: LinkSpec = _LINK) -> sda.deframer:
    """A value for each pulse in; each body's LLRs out, with "frame" and "csi" tags."""
    return load_as(SdaLink, link).deframer_block()


def sda_decoder(link: LinkSpec = _LINK) -> Decoding:
    """The deframer's LLRs in, at any PL_RATE; payloads with a "verdict" tag out."""
    return load_as(SdaLink, link).decoder_block()
