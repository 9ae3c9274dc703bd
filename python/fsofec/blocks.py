"""A name for each use of the C++ blocks that serve several codes or modulations."""

from collections.abc import Callable
from importlib import import_module

from . import bindings
from .bindings import FrameFormat, LdpcCode, PolarCode, QcLdpcCode
from .codes.threads import on_threads


def _decoder_block(
    threads: int, kind: Callable[..., bindings.Decoder], *arguments: object
) -> bindings.decoder_block:
    return bindings.decoder_block(on_threads(lambda: kind(*arguments), threads))


def polar_encoder(code: PolarCode) -> bindings.encoder_block:
    return bindings.encoder_block(bindings.PolarEncoder(code))


def polar_decoder(
    code: PolarCode,
    list_size: int = 32,
    adaptive: bool = True,
    skip_hopeless: bool = False,
    threads: int = 1,
) -> bindings.decoder_block:
    return _decoder_block(threads, bindings.PolarDecoder, code, list_size, adaptive, skip_hopeless)


def ldpc_encoder(code: LdpcCode) -> bindings.encoder_block:
    return bindings.encoder_block(bindings.LdpcEncoder(code))


def ldpc_decoder(
    code: LdpcCode,
    decoder: str = "sum-product",
    iterations: int = 50,
    skip_hopeless: bool = False,
    threads: int = 1,
    bits: int = 8,
    llr_range: float = 8.0,
    gallager_cap: float = 8.0,
) -> bindings.decoder_block:
    """The last three are the quantized decoder's."""
    settings = decoder, iterations, skip_hopeless, bits, llr_range, gallager_cap
    return _decoder_block(threads, bindings.LdpcDecoder, code, *settings)


def qc_ldpc_encoder(code: QcLdpcCode) -> bindings.encoder_block:
    return bindings.encoder_block(bindings.QcLdpcEncoder(code))


def qc_ldpc_decoder(
    code: QcLdpcCode, iterations: int = 50, skip_hopeless: bool = False, threads: int = 1
) -> bindings.decoder_block:
    return _decoder_block(threads, bindings.QcLdpcDecoder, code, iterations, skip_hopeless)


convolutional_interleaver = bindings.resilient.convolutional_interleaver
convolutional_deinterleaver = bindings.resilient.convolutional_deinterleaver
interference_canceller = bindings.pulses.interference_canceller
pulse_equalizer = bindings.pulses.pulse_equalizer
pulse_front_end = bindings.pulses.pulse_front_end


def ook_modulator(samples_per_bit: float, subcarrier: float = 0.0) -> bindings.modulator:
    return bindings.modulator("ook", samples_per_bit, subcarrier)


def ppm_modulator(samples_per_bit: float, subcarrier: float = 0.0) -> bindings.modulator:
    return bindings.modulator("ppm", samples_per_bit, subcarrier)


def ook_demodulator(
    frame_format: FrameFormat, csi: str = "tracking", equalized: bool = False
) -> bindings.demodulator:
    """Behind an equalizer, set `equalized`: pilots may then have another gain than the payload."""
    return bindings.demodulator(frame_format, "ook", csi, equalized)


def ppm_demodulator(
    frame_format: FrameFormat, csi: str = "tracking", equalized: bool = False
) -> bindings.demodulator:
    """Behind an equalizer, set `equalized`: only the difference within each pair then counts."""
    return bindings.demodulator(frame_format, "ppm", csi, equalized)


def generic_encoder(encoder: bindings.Encoder, mtu: int = 1500) -> object:
    """For gr-fec's Extended, Tagged and Async blocks. `mtu` must be the block's own."""
    import_module("gnuradio.fec")  # It registers the base class.
    return bindings.generic_encoder(encoder, mtu)


def generic_decoder(decoder: bindings.Decoder) -> object:
    import_module("gnuradio.fec")
    return bindings.generic_decoder(decoder)
