"""The stages of a resilient link as blocks of their own."""

from ...bindings import resilient
from ...link.chain import Decoding
from ...link.loading import LinkSpec, load_as
from .link import ResilientLink


def resilient_packer(link: LinkSpec = "resilient") -> resilient.packer:
    """A block that interleaves and scrambles the resilient link's codewords, and adds headers.

    Input and output are bits, one a byte (uint8). Each codeword is spread over the link's span, and
    each frame gets a header with the code rate, the span and its place in the stream. The framer
    comes next, with link.frame as its format.

    Args:
        link (default "resilient"): A resilient link, as a built-in link's name, a profile's path or
            the result of load_link().
    """
    return load_as(ResilientLink, link).packer_block()


def resilient_unpacker(link: LinkSpec = "resilient") -> resilient.unpacker:
    """A block that reads the resilient link's headers, and puts its codewords together again.

    The input is the float32 LLRs of ook_demodulator, with their tags. The output is the LLRs of
    whole codewords, each with a "frame" and a "csi" tag. The rate and the span come from the
    headers, and missed frames become erasures.

    Args:
        link (default "resilient"): A resilient link, as a built-in link's name, a profile's path or
            the result of load_link().
    """
    return load_as(ResilientLink, link).unpacker_block()


def resilient_decoder(link: LinkSpec = "resilient") -> Decoding:
    """A block that decodes each codeword of the resilient link at the rate that its header named.

    The input is the float32 LLRs of resilient_unpacker, with their tags. The output is bits, one a
    byte (uint8). The first bit of each word has a "verdict" tag: passed, failed, erased or
    unchecked.

    Args:
        link (default "resilient"): A resilient link, as a built-in link's name, a profile's path or
            the result of load_link().
    """
    return load_as(ResilientLink, link).decoder_block()
