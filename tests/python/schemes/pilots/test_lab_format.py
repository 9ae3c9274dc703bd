"""The manual's example of a lab's own format, sent by a script of the lab's own."""

import binascii
import re

import numpy as np
from lab import Bench
from repository import ROOT

MANUAL = ROOT / "docs/links.md"


def test_a_labs_sequence_decodes_with_a_profile_alone(fsofec, tmp_path):
    profile = re.search(r"```toml\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    order = sorted(range(256), key=lambda i: sum(2 ** (b / 4) for b in range(8) if i >> b & 1))
    generator = np.ones((1, 1), int)
    for _ in range(8):
        generator = np.kron(generator, [[1, 0], [1, 1]])
    payload = np.random.default_rng(0).bytes(14 * 200)
    slots = [int(bit) for bit in re.search(r'preamble = "(\d+)"', profile)[1]]
    for start in range(0, len(payload), 14):
        word = payload[start : start + 14]
        word += binascii.crc_hqx(word, 0xFFFF).to_bytes(2, "big")
        codeword = np.unpackbits(np.frombuffer(word, np.uint8)) @ generator[sorted(order[128:])] % 2
        for group in codeword.reshape(-1, 64):
            slots += [1, 1, 0, 0] * 4 + list(group)
    bench = Bench(rate=20e6, slot_rate=5e6, ppm=60, snr_db=14, gain=-0.02, dark=5000)
    np.save(tmp_path / "capture.npy", bench.capture(np.array(slots)))
    (tmp_path / "lab.toml").write_text(profile)
    (tmp_path / "frozen.txt").write_text(" ".join(map(str, order[:128])))
    (tmp_path / "sent.bin").write_bytes(bytes([payload[0] ^ 3]) + payload[1:])
    result = fsofec(
        "rx",
        "capture.npy",
        "-o",
        "bits.bin",
        "--link",
        "lab.toml",
        "--raw",
        "--reference",
        "sent.bin",
        "--json",
    ).json
    assert (tmp_path / "bits.bin").read_bytes() == payload
    assert (result["bits"], result["bit_errors"], result["block_errors"]) == (22400, 2, 1)
