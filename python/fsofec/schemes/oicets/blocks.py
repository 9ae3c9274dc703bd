"""The stages of an OICETS link as blocks of their own."""

from ...bindings import oicets
from ...link.chain import Decoding
from ...link.loading import LinkSpec, load_as
from .link import OicetsLink

ppm_slicer = oicets.ppm_slicer
repeater = oicets.repeater


def oicets_framer(link: LinkSpec = "oicets-1") -> oicets.framer:
    return load_as(OicetsLink, link).framer_block()


def oicets_deframer(link: LinkSpec = "oicets-1") -> oicets.deframer:
    return load_as(OicetsLink, link).deframer_block()


def oicets_decoder(link: LinkSpec = "oicets-1") -> Decoding:
    return load_as(OicetsLink, link).decoder_block()
