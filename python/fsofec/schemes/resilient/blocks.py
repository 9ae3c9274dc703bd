"""The stages of a resilient link as blocks of their own."""

from ...bindings import resilient
from ...link.chain import Decoding
from ...link.loading import LinkSpec, load_as
from .link import ResilientLink


def resilient_packer(link: LinkSpec = "resilient") -> resilient.packer:
    return load_as(ResilientLink, link).packer_block()


def resilient_unpacker(link: LinkSpec = "resilient") -> resilient.unpacker:
    return load_as(ResilientLink, link).unpacker_block()


def resilient_decoder(link: LinkSpec = "resilient") -> Decoding:
    return load_as(ResilientLink, link).decoder_block()
