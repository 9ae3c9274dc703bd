"""Recorded waveforms must decode for ever, so a built-in link's air format never changes."""

import hashlib

import numpy as np
import pytest
from air_format import PAYLOAD, file_segments, permutation
from gnuradio.fsofec import load_link, polar_code

# SHA-256 of the slots, one byte each. No line may change.
DIGESTS = {
    "terrestrial-polar": "c512fa1d7eb75e0121212ace27cfdad7f97d5646cd885ad1a0765afac1e8fcc9",
    "terrestrial-ldpc": "682766d935d7c9f9b485b97c4b68c852fb021ce766836da46cbb5fa857ff4b80",
    "strong-turbulence": "7a4bd78180fd0398341f887171f5efda2a15b374ba48606caf1719ae158d9b90",
    "sdr": "aad08cb2e226096f405ea505a9013b7388e2f7d442420602c07b0f56335c59b5",
    "sound-card": "5197cd1e07d8363858b5f1162c810eaebc1a6c0e631b3408d7ab2535228f8191",
    "oicets-1": "1dfd56a9e593dad48e1a33b1613d3cdf31e0eb94e91c2b56fa937f489591225b",
    "oicets-2": "cd9804b470dc23067cce333a78280942ac23030a472f9834e440ed6fe5f63a85",
    "oicets-3": "16353c6c7e3ff07f437d4da8fc1906aae50c91e42f0ae3aee1ae0490eaffe87e",
    "resilient": "c009d56b04e25d557b64fc864e26d6d360e81ad6b224093a7bc793b406ccbb3b",
}


@pytest.mark.parametrize("name", DIGESTS)
def test_the_air_format_is_unchanged(slots_of, name):
    slots = slots_of(load_link(name), PAYLOAD).astype(np.uint8)
    assert hashlib.sha256(slots).hexdigest() == DIGESTS[name]


@pytest.mark.parametrize("name", DIGESTS)
def test_the_rates_are_unchanged(name):
    link = load_link(name)
    rates = {"sdr": (200e3, 500e3), "sound": (4e3, 10e3), "oicets": (2.048e6, 0)}
    expected = rates.get(name.partition("-")[0], (10e6, 0))
    assert (link.symbol_rate, link.subcarrier) == expected


def test_the_resilient_links_other_codes_are_unchanged(slots_of):
    rates = ("1/4", "1/3", "2/3", "3/4", "5/6")
    links = [load_link("resilient", [f"code.rate={r}", "interleaver.span=0.01"]) for r in rates]
    slots = np.concatenate([slots_of(link, PAYLOAD) for link in links]).astype(np.uint8)
    assert (
        hashlib.sha256(slots).hexdigest()
        == "00c6979296df7edc7f04a232998766b03fb056ee99bf1cc11f67fa5c8c1f1c25"
    )


def with_crc24c(data):
    remainder = int.from_bytes(data, "big") << 24
    while remainder.bit_length() > 24:
        remainder ^= 0x1B2B117 << remainder.bit_length() - 25
    return np.unpackbits(np.frombuffer(data + remainder.to_bytes(3, "big"), np.uint8))


def test_the_manual_describes_what_is_sent(slots_of):
    """A second transmitter, written from docs/air-format.md."""
    generator = np.ones((1, 1), np.float32)
    for _ in range(11):
        generator = np.kron(generator, np.array([[1, 0], [1, 1]], np.float32))
    generator = generator[:, [int(f"{i:011b}"[::-1], 2) for i in range(2048)]]
    segments = file_segments(PAYLOAD, 125)
    words = np.array([with_crc24c(segments[index % 15]) for index in range(20)])
    codewords = words @ generator[polar_code().positions] % 2
    expected = []
    for block in codewords.reshape(2, 10, 2048):
        expected += [index % 2 for index in permutation(256)]
        for group in block[:, permutation(2048)].T.reshape(-1, 512):
            expected += [0, 1] * 64 + list(group)
    assert slots_of(load_link("terrestrial-polar"), PAYLOAD).tolist() == expected
