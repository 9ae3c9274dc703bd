"""Damaged files give an InputError that names the cause, in little memory."""

import os
import random
import tracemalloc

import numpy as np
import pytest
from capture_samples import SAMPLES, Sample
from gnuradio.fsofec.captures import open_capture, write_waveform
from gnuradio.fsofec.errors import InputError
from test_capture_text import FORMS

EXTREMES = [b"\0" * 4, b"\xff" * 8, b"\xff\xff\xff\x7f", b"\x7f\xff\xff\xff", b"\1\0\0\0"]
WORDS = [b"\n", b",", b";", b'"', b"-", b"e999", b"9" * 30, b"nan", b"\t", b"[", b"\0", b"#"]

# What an earlier test left for the garbage collector may warn during any of these.
pytestmark = pytest.mark.filterwarnings(
    "error", "default::ResourceWarning", "default::pytest.PytestUnraisableExceptionWarning"
)


@pytest.fixture
def peak_memory():
    tracemalloc.start()
    yield lambda: tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()


@pytest.mark.parametrize("name", SAMPLES)
def test_truncation_is_named(tmp_path, name):
    sample = SAMPLES[name]
    for cut in (len(sample.data) - 400 * (name == "sigmf archive") - 9, len(sample.data) * 3 // 5):
        path = sample.write(tmp_path, sample.data[:cut])
        if b"WAVE" in sample.data[:12]:  # As a recorder that was killed leaves it.
            assert "cut short" in open_capture(path).warnings[0]
        else:
            with pytest.raises(InputError, match="truncated"):
                open_capture(path)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.trc", b"", "it is empty"),
        ("a.wfm", bytes(range(256)), "mislabelled"),
        ("a.bin", bytes(range(256)), "no known capture format.*--sample-type"),
        ("a.f32", bytes(10), "truncated or is not float32"),
        ("a.csv", b"PK\x03\x04\0\0", "spreadsheet"),
        ("a.npy", b"<html>Not found</html>", "holds no rows of numbers"),
    ],
)
def test_what_is_no_capture_is_named(tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        open_capture(tmp_path / name)


def test_what_is_no_file_is_named(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, cause in (("pipe", "pipe"), (".", "folder"), ("absent", "No such file")):
        with pytest.raises(InputError, match=cause):
            open_capture(tmp_path / name)


def test_a_header_that_claims_too_much_allocates_nothing(tmp_path, peak_memory):
    data = SAMPLES["npy"].data.replace(b"(48,), }" + b" " * 10, b"(480000000000,), }")
    with pytest.raises(InputError, match="claims too much"):
        open_capture(SAMPLES["npy"].write(tmp_path, data))
    assert peak_memory() < 2**20


def test_a_large_capture_streams(tmp_path, peak_memory):
    with (tmp_path / "a.i16").open("wb") as file:
        file.truncate(2**28)
    assert sum(chunk.size for chunk in open_capture(tmp_path / "a.i16").chunks()) == 2**27
    assert peak_memory() < 2**25


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(min(len(data), rng.choice([64, 900, len(data)])) or 1)
        patch = rng.choice([rng.randbytes(1), rng.choice(EXTREMES), rng.choice(WORDS)])
        replaced = len(patch) if rng.random() < 0.8 else rng.choice([0, 9, len(data)])
        data[place : place + replaced] = patch
    return bytes(data)


def survives(sample, folder, rounds, seed):
    """How many mutations were refused. The others must give as many finite samples as they say."""
    rng, refused = random.Random(seed), 0
    for _ in range(rounds):
        try:
            capture = open_capture(sample.write(folder, mutated(sample.data, rng)))
            for channel in capture.channels[:4]:
                chunks = list(capture.chunks(channel, capture.segments - 1))
                assert sum(map(len, chunks)) == capture.segment_samples(
                    capture.segments - 1, channel
                )
                assert all(np.all(np.abs(chunk) < 1e30) for chunk in chunks)
        except InputError:
            refused += 1
    return refused


@pytest.mark.parametrize("name", SAMPLES)
def test_fuzzed_binary(tmp_path, name):
    assert survives(SAMPLES[name], tmp_path, 200, name) > 0


@pytest.mark.parametrize("name", [name for name in FORMS if name != "long header"])
def test_fuzzed_text(tmp_path, name):
    assert survives(Sample("a.csv", FORMS[name][0].encode(), {}), tmp_path, 40, name) > 0


@pytest.mark.parametrize("name", ["a.wfm", "a.wfmx", "a.arb"])
def test_fuzzed_awg_file(tmp_path, name):
    write_waveform(tmp_path / name, [np.linspace(0, 1, 64)], samples=64, sample_rate=1e6)
    assert survives(Sample(name, (tmp_path / name).read_bytes(), {}), tmp_path, 200, name) > 0
