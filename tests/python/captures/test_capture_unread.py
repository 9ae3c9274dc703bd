"""A receiver reads integer captures itself, and must get what their chunks hold."""

import wave

import numpy as np
import pytest
from gnuradio.fsofec import InputError, load_link, open_capture
from gnuradio.fsofec.arrays import Unread
from gnuradio.fsofec.captures.recording import Cut, Recording
from gnuradio.fsofec.receive.replay import Replay


@pytest.fixture
def part(tmp_path):
    codes = np.random.default_rng(0).integers(0, 256, (1_200_000, 2), np.uint8)
    with wave.open(str(tmp_path / "two.wav"), "wb") as file:
        file.setparams((2, 1, 48_000, 0, "NONE", ""))
        file.writeframes(codes.tobytes())
    capture = open_capture(tmp_path / "two.wav")
    return Recording(capture, capture.channels[1], 0, 50e6)


def test_they_are_the_samples_of_the_chunks(part):
    pieces = list(part.chunks_to_receive())
    assert all(isinstance(piece, Unread) for piece in pieces) and len(pieces) == 2
    read = []
    for own in (pieces[0][:7], pieces[0][7:], pieces[1]):
        read.append(np.empty(len(own), np.float32))
        own.fill(own.places.start, read[-1])
    assert np.array_equal(np.concatenate(read), np.concatenate(list(part.chunks())))
    assert sum(map(len, Cut.of(part, 10, 30).chunks_to_receive())) == 20


def test_a_file_that_shrinks_is_named(part):
    replay = Replay(load_link("terrestrial-polar"), part.chunks_to_receive(), 50e6)
    part.capture.path.write_bytes(b"")
    with pytest.raises(InputError, match=r"two\.wav: it became shorter"):
        list(replay)
