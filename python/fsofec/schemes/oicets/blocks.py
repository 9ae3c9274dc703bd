"""The stages of an OICETS link as blocks of their own."""

from ...bindings import oicets
from ...link.chain import Decoding
from ...link.loading import LinkSpec, load_as
from .link import OicetsLink

ppm_slicer = oicets.ppm_slicer
repeater = oicets.repeater


def oicets_framer(link: LinkSpec = "oicets-1") -> oicets.framer:
    """A block that adds the headers and pilots of the OICETS frame to coded bits.

    Input and output are bits, one a byte (uint8). Each payload gets a header that names its mode,
    and a PN15 pilot follows every 16 payloads.

    Args:
        link (default "oicets-1"): An OICETS link, as a built-in link's name, a profile's path or
            the result of load_link().
    """
    return load_as(OicetsLink, link).framer_block()


def oicets_deframer(link: LinkSpec = "oicets-1") -> oicets.deframer:
    """A block that finds OICETS frames, reads their mode and gives the LLRs of their payloads.

    The input is the float32 soft bits of ppm_slicer. The output is float32 LLRs, with a "frame" and
    a "csi" tag on each payload. The block's pilot_counts() returns the pilots' bits and errors.

    Args:
        link (default "oicets-1"): An OICETS link, as a built-in link's name, a profile's path or
            the result of load_link().
    """
    return load_as(OicetsLink, link).deframer_block()


def oicets_decoder(link: LinkSpec = "oicets-1") -> Decoding:
    """A block that decodes each OICETS payload with the code of its mode.

    The input is the float32 LLRs of oicets_deframer, with their tags. The output is bits, one a
    byte (uint8). The first bit of each word has a "verdict" tag: passed, failed, erased or
    unchecked.

    Args:
        link (default "oicets-1"): An OICETS link, as a built-in link's name, a profile's path or
            the result of load_link().
    """
    return load_as(OicetsLink, link).decoder_block()
