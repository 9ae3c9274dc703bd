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
    """A block that encodes with a polar code.

    For each k information bits in, it puts out the n of a codeword. Both are bits, one a byte
    (uint8).

    Args:
        code: A PolarCode, as from polar_code().
    """
    return bindings.encoder_block(bindings.PolarEncoder(code))


def polar_decoder(
    code: PolarCode,
    list_size: int = 32,
    adaptive: bool = True,
    skip_hopeless: bool = False,
    threads: int = 1,
) -> bindings.decoder_block:
    """A block that decodes a polar code, by CRC-aided list decoding.

    For each n float32 LLRs in, positive for 1, it puts out k bits, one a byte (uint8). The first
    bit of each word has a "verdict" tag: passed, failed, erased or unchecked. The block's
    set_effort() changes the list size while it runs.

    Args:
        code: A PolarCode, as from polar_code().
        list_size (default 32): The most paths that are kept, from 1 to 64. With 1 it is plain
            successive cancellation (SC).
        adaptive (default True): If true, SC and short lists are tried first, and decoding stops
            once the CRC holds. It has no effect without a CRC.
        skip_hopeless (default False): If true, a codeword whose LLRs hold clearly too little
            information is erased without a full decode. The LLRs must then be true to scale.
        threads (default 1): How many threads share the codewords, which keep their order. With 0 it
            takes as many as help on this machine. An inter-frame code can use only one.
    """
    return _decoder_block(threads, bindings.PolarDecoder, code, list_size, adaptive, skip_hopeless)


def ldpc_encoder(code: LdpcCode) -> bindings.encoder_block:
    """A block that encodes with an LDPC code.

    For each k information bits in, it puts out the n of a codeword. Both are bits, one a byte
    (uint8).

    Args:
        code: An LdpcCode, as from ldpc_code().
    """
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
    """A block that decodes an LDPC code, by belief propagation.

    For each n float32 LLRs in, positive for 1, it puts out k bits, one a byte (uint8). The first
    bit of each word has a "verdict" tag: passed, failed, erased or unchecked. The block's
    set_effort() changes the iterations while it runs.

    Args:
        code: An LdpcCode, as from ldpc_code().
        decoder (default "sum-product"): "sum-product" (flooding, in floating point), "layered"
            (normalized min-sum, the quickest) or "quantized" (log-domain sum-product in integers,
            as on an FPGA).
        iterations (default 50): The most iterations for a codeword, from 1 to 10000. Decoding stops
            once all parity checks hold.
        skip_hopeless (default False): If true, a codeword whose LLRs hold clearly too little
            information is erased without a full decode. The LLRs must then be true to scale.
        threads (default 1): How many threads share the codewords, which keep their order. With 0 it
            takes as many as help on this machine.
        bits (default 8): The bits in a message of the quantized decoder, from 2 to 16.
        llr_range (default 8.0): The largest LLR of the quantized decoder, from 0.5 to 64.
        gallager_cap (default 8.0): Where the quantized decoder cuts off -ln tanh(x / 2), from 0.5
            to 64.
    """
    settings = decoder, iterations, skip_hopeless, bits, llr_range, gallager_cap
    return _decoder_block(threads, bindings.LdpcDecoder, code, *settings)


def qc_ldpc_encoder(code: QcLdpcCode) -> bindings.encoder_block:
    """A block that encodes with a quasi-cyclic LDPC code.

    For each k information bits in, it puts out the n that are sent. Both are bits, one a byte
    (uint8).

    Args:
        code: A QcLdpcCode, as from qc_ldpc_code().
    """
    return bindings.encoder_block(bindings.QcLdpcEncoder(code))


def qc_ldpc_decoder(
    code: QcLdpcCode, iterations: int = 50, skip_hopeless: bool = False, threads: int = 1
) -> bindings.decoder_block:
    """A block that decodes a quasi-cyclic LDPC code, by layered sum-product.

    For each n float32 LLRs in, positive for 1, it puts out k bits, one a byte (uint8). The first
    bit of each word has a "verdict" tag: passed, failed, erased or unchecked. The block's
    set_effort() changes the iterations while it runs.

    Args:
        code: A QcLdpcCode, as from qc_ldpc_code().
        iterations (default 50): The most iterations, from 1 to 10000, in the 8-bit pass and again
            in the 16-bit pass that takes its failures.
        skip_hopeless (default False): If true, a codeword whose LLRs hold clearly too little
            information is erased without a full decode. The LLRs must then be true to scale.
        threads (default 1): How many threads share the codewords, which keep their order. With 0 it
            takes as many as help on this machine.
    """
    return _decoder_block(threads, bindings.QcLdpcDecoder, code, iterations, skip_hopeless)


convolutional_interleaver = bindings.resilient.convolutional_interleaver
convolutional_deinterleaver = bindings.resilient.convolutional_deinterleaver
interference_canceller = bindings.pulses.interference_canceller
pulse_equalizer = bindings.pulses.pulse_equalizer
pulse_front_end = bindings.pulses.pulse_front_end


def ook_modulator(samples_per_bit: float, subcarrier: float = 0.0) -> bindings.modulator:
    """A block that turns bits into rectangular pulses of on-off keying.

    The input is bits, one a byte (uint8). The output is a float32 intensity: 1 for a 1, and 0 for a
    0. A sample that straddles an edge gets the mean over its interval.

    Args:
        samples_per_bit: From 1 to 100000, whole or not.
        subcarrier (default 0.0): A frequency in cycles per sample, below 0.5. Unless it is 0, the
            pulses are bursts of a cosine from -1 to 1.
    """
    return bindings.modulator("ook", samples_per_bit, subcarrier)


def ppm_modulator(samples_per_bit: float, subcarrier: float = 0.0) -> bindings.modulator:
    """A block that turns bits into rectangular pulses of 2-PPM.

    The input is bits, one a byte (uint8), and the output a float32 intensity from 0 to 1. A bit has
    two slots: a 0 lights the first, and a 1 the second.

    Args:
        samples_per_bit: For both slots together, from 2 to 200000, whole or not.
        subcarrier (default 0.0): A frequency in cycles per sample, below 0.5. Unless it is 0, the
            pulses are bursts of a cosine from -1 to 1.
    """
    return bindings.modulator("ppm", samples_per_bit, subcarrier)


def ook_demodulator(
    frame_format: FrameFormat, csi: str = "tracking", equalized: bool = False
) -> bindings.demodulator:
    """A block that estimates the fading in frames of on-off keying, and gives LLRs.

    The input is the frames' bodies from frame_sync, a float32 for each slot. The output is a
    float32 LLR for each payload bit, positive for 1. The first of each frame keeps the "frame" tag
    and gets a "csi" tag: a dictionary of amplitude, off_level and noise_variance, in the input's
    units.

    Args:
        frame_format: The frame's layout, from frame_format() or a link's `frame`.
        csi (default "tracking"): How the levels are estimated. "tracking" follows both levels and
            their noise through pilots and payload. "pilot" holds each pilot's levels until the
            next. "none" takes long-term means, which is a fixed threshold. "smoothed" is for few
            pilots and a low SNR, and needs balanced bits.
        equalized (default False): Set it behind an equalizer, where pilots may have another gain
            than the payload.
    """
    return bindings.demodulator(frame_format, "ook", csi, equalized)


def ppm_demodulator(
    frame_format: FrameFormat, csi: str = "tracking", equalized: bool = False
) -> bindings.demodulator:
    """A block that estimates the fading in frames of 2-PPM, and gives LLRs.

    The input is the frames' bodies from frame_sync, a float32 for each slot and so two for a bit.
    The output is a float32 LLR for each payload bit, positive for 1, with the tags of
    ook_demodulator.

    Args:
        frame_format: The frame's layout, from frame_format() or a link's `frame`.
        csi (default "tracking"): "tracking", "pilot", "none" or "smoothed", as for ook_demodulator.
        equalized (default False): Set it behind an equalizer, where only the difference within each
            pair of slots counts.
    """
    return bindings.demodulator(frame_format, "ppm", csi, equalized)


def generic_encoder(encoder: bindings.Encoder, mtu: int = 1500) -> object:
    """Returns an encoder definition for the Extended, Tagged and Async blocks of gr-fec.

    A packet becomes as many codewords as it needs, and the last is filled with 0101...

    Args:
        encoder: An encoder for arrays, such as PolarEncoder(code).
        mtu (default 1500): The Tagged or Async block's own MTU, in bytes. A packet must fit it once
            it is filled.
    """
    import_module("gnuradio.fec")  # It registers the base class.
    return bindings.generic_encoder(encoder, mtu)


def generic_decoder(decoder: bindings.Decoder) -> object:
    """Returns a decoder definition for the Extended, Tagged and Async blocks of gr-fec.

    Those blocks carry no verdicts, and leave the encoder's filling in a packet.

    Args:
        decoder: A decoder for arrays, such as PolarDecoder(code).
    """
    import_module("gnuradio.fec")
    return bindings.generic_decoder(decoder)
