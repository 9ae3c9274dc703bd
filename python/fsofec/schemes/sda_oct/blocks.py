"""The stages of an sda-oct link as blocks of their own."""

from ... import bindings
from ...bindings import sda
from ...link.chain import Decoding
from ...link.loading import LinkSpec, load_as
from .link import SdaLink

_LINK = "sda-oct"


def sda_encoder(link: LinkSpec = _LINK) -> bindings.encoder_block:
    """A block that adds the CRC and the parity of SDA's terminal waveform to payloads.

    For each 8416 bits in, it puts out a frame's body at the link's PL_RATE, which is the standard's
    number for a code rate. Both are bits, one a byte (uint8).

    Args:
        link (default "sda-oct"): An SDA link, as a built-in link's name, a profile's path or the
            result of load_link().
    """
    return bindings.encoder_block(load_as(SdaLink, link).codec.encoder())


def sda_framer(link: LinkSpec = _LINK) -> sda.framer:
    """A block that makes SDA's DATA frames from bodies, with a preamble, a header and scrambling.

    Input and output are bits, one a byte (uint8). ook_modulator comes next, or ppm_modulator if the
    link uses Manchester coding.

    Args:
        link (default "sda-oct"): An SDA link, as a built-in link's name, a profile's path or the
            result of load_link().
    """
    return load_as(SdaLink, link).framer_block()


def sda_deframer(link: LinkSpec = _LINK) -> sda.deframer:
    """A block that finds SDA's frames, and gives the descrambled LLRs of their bodies.

    The input is a float32 for each slot. The output is float32 LLRs, with a "frame" and a "csi" tag
    on each body. The "frame" tag's mode is the PL_RATE that was found.

    Args:
        link (default "sda-oct"): An SDA link, as a built-in link's name, a profile's path or the
            result of load_link().
    """
    return load_as(SdaLink, link).deframer_block()


def sda_decoder(link: LinkSpec = _LINK) -> Decoding:
    """A block that decodes the bodies of SDA's frames, at any of the standard's code rates.

    The input is the float32 LLRs of sda_deframer, with their tags. The output is payloads of 8416
    bits, one a byte (uint8). The first bit of each word has a "verdict" tag: passed, failed, erased
    or unchecked.

    Args:
        link (default "sda-oct"): An SDA link, as a built-in link's name, a profile's path or the
            result of load_link().
    """
    return load_as(SdaLink, link).decoder_block()
