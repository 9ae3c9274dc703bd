"""Our decoders, on BPSK and AWGN. Speeds are in information bits, from float LLRs."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .. import bindings
from ..arrays import Bits, Samples
from ..codes import ldpc_code, polar_code, qc_ldpc_code
from ..codes.monte_carlo import random_bits
from .cases import Case, Work


def snr_db(n: int, k: int, ebn0_db: float) -> float:
    return ebn0_db + 10 * math.log10(4 * k / n)


def noisy_llrs(encoder: bindings.Encoder, words: Bits, ebn0_db: float) -> Samples:
    snr = snr_db(encoder.n, encoder.k, ebn0_db)
    received, _ = bindings.FadingChannel(1, 1, snr).process(encoder.encode(words))
    return np.asarray((received - 0.5) * np.float32(2 * 10 ** (snr / 10))).reshape(-1, encoder.n)


def decoding(
    encoder: bindings.Encoder, decode: Callable[[Samples], Bits], ebn0_db: float, words: Bits
) -> Work:
    return _on_llrs(decode, noisy_llrs(encoder, words, ebn0_db), words)


def _on_llrs(decode: Callable[[Samples], Bits], llrs: Samples, words: Bits) -> Work:
    decoded = [words]

    def run() -> None:
        decoded[0] = decode(llrs)

    def error_rate() -> float:
        return float((decoded[0] != words).any(axis=1).mean())

    return Work(words.size / 1e6, run, error_rate, len(words))


def random_words(k: int, count: int) -> Bits:
    return random_bits(0, count * k).reshape(count, k)


def polar_2048(ebn0_db: float, crc: bool, systematic: bool) -> bindings.PolarCode:
    """Designed for the SNR at which it is run. It is systematic, or else bit-reversed."""
    k, check = (1000, "crc24c") if crc else (1024, None)
    return polar_code(2048, k, check, "ga", snr_db(2048, k, ebn0_db), systematic, not systematic)


def _batch(
    encoder: bindings.Encoder, decoder: bindings.Decoder, ebn0_db: float, count: int
) -> Work:
    words = random_words(encoder.k, count)
    return decoding(encoder, lambda llrs: decoder.decode(llrs)[0], ebn0_db, words)


def _polar(
    list_size: int, adaptive: bool, ebn0_db: float, count: int, systematic: bool = True
) -> Work:
    code = polar_2048(ebn0_db, list_size > 1, systematic)
    decoder = bindings.PolarDecoder(code, list_size, adaptive)
    return _batch(bindings.PolarEncoder(code), decoder, ebn0_db, count)


def _polar_singly(ebn0_db: float) -> Work:
    code = polar_2048(ebn0_db, crc=False, systematic=True)
    decoder = bindings.PolarDecoder(code, 1)

    def decode(llrs: Samples) -> Bits:
        # Fewer than six at a time take the path of a single codeword.
        return np.concatenate([decoder.decode(few)[0] for few in llrs.reshape(-1, 4, code.n)])

    return decoding(bindings.PolarEncoder(code), decode, ebn0_db, random_words(code.k, 1024))


def _ldpc(algorithm: str, ebn0_db: float, count: int) -> Work:
    code = ldpc_code()
    return _batch(bindings.LdpcEncoder(code), bindings.LdpcDecoder(code, algorithm), ebn0_db, count)


def _qc_ldpc(rate: str, ebn0_db: float) -> Work:
    code = qc_ldpc_code(rate)
    return _batch(bindings.QcLdpcEncoder(code), bindings.QcLdpcDecoder(code), ebn0_db, 256)


def _nr_ldpc(rate: str, ebn0_db: float) -> Work:
    code = qc_ldpc_code(rate, "nr-bg1")
    return _batch(bindings.QcLdpcEncoder(code), bindings.QcLdpcDecoder(code), ebn0_db, 256)


def _scppm(order: int, photons: float, background: float = 0.2) -> Work:
    code = bindings.scppm.ScppmCode(order)
    words, decoder = random_words(code.k, 3200 // order), bindings.scppm.ScppmDecoder(code)
    bits = bindings.scppm.ScppmEncoder(code).encode(words).reshape(len(words), code.symbols, -1)
    light = np.eye(order, dtype=np.float32)[bits @ (1 << np.arange(bits.shape[2]))[::-1]]
    counts = bindings.photons.Counter(1, photons, background, 0, 0, 0).process(light)
    llrs = (counts * np.float32(math.log1p(photons / background))).reshape(len(words), -1)
    return _on_llrs(lambda own: decoder.decode(own)[0], llrs, words)


def _staircase(size: int, repairs: int) -> Work:
    """With only 2% more symbols than sources, which is its hardest work."""
    code = bindings.StaircaseCode(10_000, repairs)
    sources = np.packbits(random_words(8 * size, code.sources), axis=1)
    arrived = np.array(bindings.Random(0).permutation(code.sources + repairs)) < 10_200
    symbols = code.encode(sources) * arrived[:, None]
    return Work(
        8e-6 * sources.size,
        lambda: code.decode(symbols, arrived),
        lambda: float(not np.array_equal(code.decode(symbols, arrived)[0], sources)),
        1,
    )


def cases() -> Iterator[Case]:
    def case(name: str, prepare: Callable[..., Work], *arguments: object) -> Case:
        return Case("decoder", name, "Mbit/s", partial(prepare, *arguments))

    for size in (32, 8):
        yield case(f"polar 2048, list {size}, 1.5 dB", _polar, size, False, 1.5, 1024)
    for ebn0 in (1.5, 2.0, 2.5):
        yield case(f"polar 2048, adaptive to 32, {ebn0} dB", _polar, 32, True, ebn0, 4096)
    yield case("polar 2048, SC in batches, 2.5 dB", _polar, 1, False, 2.5, 1024)
    yield case(
        "polar 2048, SC in batches, bit-reversed, 2.5 dB", _polar, 1, False, 2.5, 1024, False
    )
    yield case("polar 2048, SC one at a time, 2.5 dB", _polar_singly, 2.5)
    for algorithm, count in (("layered", 4096), ("sum-product", 2048), ("quantized", 512)):
        for ebn0 in (2.0, 2.5, 3.0):
            yield case(f"LDPC (3,6) 2048, {algorithm}, {ebn0} dB", _ldpc, algorithm, ebn0, count)
    for rate, ebn0 in (("1/2", 1.0), ("1/2", 2.0), ("5/6", 3.2)):
        yield case(f"QC-LDPC 18432, rate {rate}, {ebn0} dB", _qc_ldpc, rate, ebn0)
    for rate, ebn0 in (("1/3", 1.0), ("1/2", 1.5), ("11/13", 3.6)):
        yield case(f"5G base graph 1, rate {rate}, {ebn0} dB", _nr_ldpc, rate, ebn0)
    for order, photons in ((16, 1.85), (16, 3.0), (64, 2.15)):
        yield case(f"SCPPM {order}-PPM, rate 1/2, {photons:g} photons", _scppm, order, photons)
    for size, repairs in ((109, 2500), (109, 10_000), (1136, 2500)):
        yield case(f"staircase 10000 + {repairs}, {size} bytes each", _staircase, size, repairs)
