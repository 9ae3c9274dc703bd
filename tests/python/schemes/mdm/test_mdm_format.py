"""The air format of the mdm links. A change here breaks every stored waveform."""

import hashlib

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.fsofec import InputError, Transmitter, load_link
from mdm_bench import DELAY, LENGTH, random_frames, shaped, symbols_of
from scipy.signal import max_len_seq


@pytest.mark.parametrize("name", ["mdm-10x12", "mdm-6x12"])
def test_the_waveform_is_the_documented_one(name):
    link = load_link(name)
    bits = random_frames(2, link.transmit_streams)
    sent = np.concatenate(list(link.waveform([[bits]], 1.45)))
    expected = shaped(symbols_of(bits, link.transmit_streams), 58000)
    # The reference loops, and its pulses are not cut off.
    errors = np.abs(sent - expected)[30:-30]
    assert errors.max() < 0.05 and errors.mean() < 0.01


def test_a_coded_frame_never_changes():
    link = load_link("mdm-6x12", ["code.family=ldpc"])
    words = (
        (np.arange(link.frame_words * link.k) % 7 < 3)
        .astype(np.uint8)
        .reshape(link.frame_words, -1)
    )
    symbols = np.ascontiguousarray(link.frame.place(link.air_bits(words)))
    digest = hashlib.sha256(np.packbits(symbols.view(np.float32) > 0)).hexdigest()
    assert (link.frame_words, digest[:16]) == (96, "a4c9979e2a982873")


def test_the_pattern_is_one_prbs_behind_delay_lines():
    link = load_link("mdm-10x12")
    bits = link.test_pattern()
    sequence = max_len_seq(15, taps=[1])[0]
    pairs = bits.reshape(-1, 10, 2)
    assert np.array_equal(pairs[:, 0].ravel(), np.resize(sequence, 32976))
    assert np.array_equal(pairs[:, 1].ravel(), np.resize(np.roll(sequence, -16384), 32976))
    symbols = np.tile(link.frame.place(link.air_bits(bits)), (2, 1))
    for mode in range(5):
        delayed = symbols[mode * DELAY :][:LENGTH, 2 * mode : 2 * mode + 2]
        assert np.array_equal(delayed, symbols[:LENGTH, :2])


def test_the_transmitter_block_sends_what_tx_writes():
    link = load_link("mdm-6x12", ["code.family=ldpc"])
    words = np.random.default_rng(0).integers(0, 2, (2, link.frame_words, link.k), np.uint8)
    graph, transmitter = gr.top_block(), Transmitter(link)
    graph.connect(blocks.vector_source_b(words.ravel().tolist()), transmitter)
    sinks = [blocks.vector_sink_c() for _ in range(6)]
    for port, sink in enumerate(sinks):
        graph.connect((transmitter, port), sink)
    graph.run()
    written = np.concatenate(list(link.waveform([[words]], link.samples_per_symbol)))
    assert np.array_equal(np.array([sink.data() for sink in sinks], np.complex64).T, written)


def test_the_papers_line_rate_follows_from_the_profile():
    assert load_link("mdm-10x12").line_rate == pytest.approx(689.23e9, abs=5e6)


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("receiver.channels=8", "at least waveform.channels"),
        ("receiver.channels=17", "receiver.channels"),
        ("receiver.detector=sik", "did you mean 'sic'"),
        ("receiver.taps=4", "odd"),
        ("frame.mode_delay=283", "multiples of 10"),
        ("frame.mode_delay=0", "mode delay"),
        ("frame.training=100", "training"),
        ("waveform.sample_rate=35e9", "samples a symbol"),
        ("channel.r0=0.8", "0.8 mm is 0.8e-3"),
    ],
)
def test_an_impossible_profile_is_refused_with_its_cause(override, cause):
    with pytest.raises(InputError, match=cause):
        load_link("mdm-10x12", [override])
