"""The blocks in flowgraphs."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, fec, fsofec, gr, pdu
from lab import Bench

RNG = np.random.default_rng(3)
POLAR = fsofec.polar_code(256, 100, "crc16-ccitt")
LDPC = fsofec.ldpc_code(n=300, k=160)
CODECS = {
    "polar": lambda: (fsofec.PolarEncoder(POLAR), fsofec.PolarDecoder(POLAR, 8)),
    "ldpc": lambda: (fsofec.LdpcEncoder(LDPC), fsofec.LdpcDecoder(LDPC)),
}


def run(items, *chain, out=np.uint8, tags=(), most=100_000_000):
    source = (blocks.vector_source_b if items.dtype == np.uint8 else blocks.vector_source_f)(
        items.tolist(), False, 1, tags
    )
    sink = blocks.vector_sink_b() if out == np.uint8 else blocks.vector_sink_f()
    graph = gr.top_block()
    graph.connect(source, *chain, sink)
    graph.run(most)
    return np.array(sink.data(), out), [gr.tag_to_python(tag) for tag in sink.tags()]


def bits(count):
    return RNG.integers(0, 2, count, np.uint8)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("name", ["terrestrial-polar", "terrestrial-ldpc"])
def test_the_transmitter_block_sends_what_tx_does(slots_of, name):
    link, payload = fsofec.load_link(name), RNG.bytes(2 * 10 * fsofec.load_link(name).k // 8)
    sent, _ = run(
        np.unpackbits(np.frombuffer(payload, np.uint8)), fsofec.Transmitter(name), out=np.float32
    )
    assert np.array_equal(sent, np.repeat(slots_of(link, payload, raw=True), 5))


def test_the_last_word_of_a_finite_stream_comes_out_with_its_tags():
    sent = bits(12_345)
    received, tags = run(sent, fsofec.Transmitter(), fsofec.Receiver())
    assert received[:13_000].tolist() == sent.tolist() + [0, 1] * 327 + [0]
    assert [(tag.offset, tag.value) for tag in tags if tag.key == "verdict"][:13] == [
        (1000 * i, "passed") for i in range(13)
    ]
    frames = [(tag.offset, tag.value["position"]) for tag in tags if tag.key == "frame"]
    assert frames == [(0, 256), (10_000, 256 + 25_856)]
    assert next(tag for tag in tags if tag.key == "csi").value["amplitude"] == pytest.approx(
        1, abs=0.03
    )


@pytest.mark.parametrize("modulation", ["ook", "ppm"])
@pytest.mark.parametrize("family", ["polar", "ldpc"])
def test_single_blocks_make_a_link_without_a_profile(modulation, family):
    code = {"polar": POLAR, "ldpc": LDPC}[family]
    frame = fsofec.frame_format(4 * code.n, 64, 16, 128)
    sent = bits(40 * code.k)
    slots = {"ook": 1, "ppm": 2}[modulation]
    sending = (
        getattr(fsofec, f"{family}_encoder")(code),
        fsofec.interleaver(code.n, 4),
        fsofec.framer(frame),
    )
    levels, _ = run(
        sent, *sending, getattr(fsofec, f"{modulation}_modulator")(slots), out=np.float32, most=1500
    )
    receiving = (
        fsofec.clock_recovery(3.3),
        fsofec.frame_sync(frame, modulation),
        getattr(fsofec, f"{modulation}_demodulator")(frame),
        fsofec.deinterleaver(code.n, 4),
        getattr(fsofec, f"{family}_decoder")(code),
    )
    received, _ = run(
        Bench(rate=33e6, snr_db=13, gain=-5, ppm=80).capture(levels), *receiving, most=1500
    )
    assert np.array_equal(received, sent)


def test_a_flowgraph_can_run_again():
    sent = bits(10_000)
    source, sink = blocks.vector_source_b(sent.tolist()), blocks.vector_sink_b()
    graph = gr.top_block()
    graph.connect(source, fsofec.Transmitter(), fsofec.Receiver(), sink)
    for _ in range(2):
        source.rewind()
        graph.run()
    assert sink.data() == 2 * sent.tolist()


def test_effort_changes_what_a_decoder_corrects():
    words = bits((300, POLAR.k))
    llrs = (
        4 * fsofec.PolarEncoder(POLAR).encode(words) - 2.0 + 2.1 * RNG.standard_normal((300, 256))
    ).astype(np.float32)
    for effort in (1, 32):
        block = fsofec.polar_decoder(POLAR, 4)
        block.set_effort(effort)
        assert np.array_equal(
            run(llrs.ravel(), block)[0], fsofec.PolarDecoder(POLAR, effort).decode(llrs)[0].ravel()
        )
    with pytest.raises(ValueError, match="from 1 to 64"):
        block.set_effort(65)


def test_the_error_counter_counts_bits_and_blocks():
    received = np.zeros(1000, np.uint8)
    received[[5, 6, 7, 950]] = 1
    counter, ber, bler = (
        fsofec.error_counter(100, 5),
        blocks.vector_sink_f(),
        blocks.vector_sink_f(),
    )
    graph = gr.top_block()
    graph.connect(blocks.vector_source_b([0] * 1000), counter, ber)
    graph.connect(blocks.vector_source_b(received.tolist()), (counter, 1))
    graph.connect((counter, 1), bler)
    graph.run()
    assert (counter.counts().ber, counter.counts().bler) == (0.004, 0.2)
    assert (ber.data(), bler.data()) == (pytest.approx([0.006, 0.002]), pytest.approx([0.2, 0.2]))


def test_the_receiver_tells_what_it_has_seen(slots_of):
    receiver, slots = fsofec.Receiver(llr_output=True), slots_of(fsofec.load_link(), bytes(6000))
    graph, llrs = gr.top_block(), blocks.vector_sink_f()
    graph.connect(
        blocks.vector_source_f(Bench(ppm=100).capture(slots)), receiver, blocks.null_sink(1)
    )
    graph.connect((receiver, 1), llrs)
    graph.run()
    assert len(llrs.data()) == 60 * 2048 and receiver.best_correlation() > 0.9
    assert receiver.clock_status().offset_ppm == pytest.approx(100, abs=2)
    assert receiver.front_end_status().equalized_fraction == 0
    receiver.set_effort(4)
    assert receiver.effort() == 4


def test_pdus_cross_the_link_and_status_follows():
    datagrams = [b"", b"a", RNG.bytes(109), RNG.bytes(110), RNG.bytes(65535)]
    link = fsofec.load_link(overrides=["waveform.sample_rate=20e6"])
    transmitter, receiver = fsofec.Transmitter(link, pdus=True), fsofec.Receiver(link, pdus=True)
    sender, got, status = (
        pdu.pdu_remove(pmt.intern("unused")),
        blocks.message_debug(),
        blocks.message_debug(),
    )
    graph = gr.top_block()
    graph.connect(transmitter, fsofec.fading_channel(20e6, 2, 15), receiver)
    graph.msg_connect(sender, "pdus", transmitter, "pdus")
    graph.msg_connect(receiver, "pdus", got, "store")
    graph.msg_connect(receiver, "status", status, "store")
    graph.start()
    try:
        for message in [
            pmt.intern("no PDU"),
            *(
                pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data)))
                for data in datagrams
            ),
        ]:
            sender.message_port_pub(pmt.intern("pdus"), message)
        wait_for(lambda: got.num_messages() == len(datagrams) and status.num_messages())
        assert receiver.locked()
    finally:
        graph.stop()
        graph.wait()
    assert [
        bytes(pmt.u8vector_elements(pmt.cdr(got.get_message(i)))) for i in range(5)
    ] == datagrams
    first = pmt.to_python(status.get_message(0))
    assert first["locked"] and first["bler"] == 0 and first["snr_db"] == pytest.approx(15, abs=0.3)


def to_llrs():
    return blocks.char_to_float(1, 0.125), blocks.add_const_ff(-4)


@pytest.mark.parametrize("family", CODECS)
def test_the_codecs_fit_the_fec_extended_blocks(family):
    encoder, decoder = CODECS[family]()
    sent = bits((7, encoder.k))
    coded, _ = run(sent.ravel(), fec.extended_encoder(fsofec.generic_encoder(encoder), None, "11"))
    assert np.array_equal(coded, encoder.encode(sent).ravel())
    coded[::40] ^= 1
    assert np.array_equal(
        run(coded, *to_llrs(), fec.extended_decoder(fsofec.generic_decoder(decoder), None))[0],
        sent.ravel(),
    )


@pytest.mark.parametrize("family", CODECS)
def test_the_codecs_fit_the_fec_tagged_blocks(family):
    encoder, decoder = CODECS[family]()
    k = encoder.k
    sent = bits(3 * k + 4)
    tags = [
        gr.tag_utils.python_to_tag((at, pmt.intern("len"), pmt.from_long(size), pmt.PMT_NIL))
        for at, size in ((0, k), (k, 2 * k + 4))
    ]
    chain = (
        fec.extended_tagged_encoder(fsofec.generic_encoder(encoder), "11", "len"),
        *to_llrs(),
        fec.extended_tagged_decoder(fsofec.generic_decoder(decoder), lentagname="len"),
    )
    received, tags = run(sent, *chain, tags=tags)
    assert received.tolist() == sent.tolist() + [0, 1] * (k // 2 - 2)
    assert [(tag.offset, tag.value) for tag in tags if tag.key == "len"] == [(0, k), (k, 3 * k)]


@pytest.mark.parametrize("family", CODECS)
def test_the_codecs_fit_the_fec_async_blocks(family):
    encoder, decoder = CODECS[family]()
    encode = fec.async_encoder(fsofec.generic_encoder(encoder), False, False, False)
    decode = fec.async_decoder(fsofec.generic_decoder(decoder), False, False)
    coded, decoded = blocks.message_debug(), blocks.message_debug()
    graph = gr.top_block()
    graph.msg_connect(encode, "out", coded, "store")
    graph.msg_connect(decode, "out", decoded, "store")
    graph.start()
    try:
        for index in range(9):
            sent = bits((index + 1) * encoder.k)
            encode._post(pmt.intern("in"), pmt.cons(pmt.make_dict(), pmt.to_pmt(sent)))
            wait_for(lambda index=index: coded.num_messages() > index)
            llrs = 8 * pmt.to_python(pmt.cdr(coded.get_message(index))).astype(np.float32) - 4
            decode._post(pmt.intern("in"), pmt.cons(pmt.make_dict(), pmt.to_pmt(llrs)))
            wait_for(lambda index=index: decoded.num_messages() > index)
            assert np.array_equal(pmt.to_python(pmt.cdr(decoded.get_message(index))), sent)
    finally:
        graph.stop()
        graph.wait()
