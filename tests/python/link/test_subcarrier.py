import subprocess

import numpy as np
import pytest
from gnuradio import blocks, fsofec, gr
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.transport.messages import FileMessage

PAYLOAD = np.random.default_rng(4).bytes(1500)


def test_the_sound_card_link_survives_a_high_pass_and_resampling(fsofec, tmp_path):
    (tmp_path / "payload.bin").write_bytes(PAYLOAD)
    fsofec("tx", "payload.bin", "-o", "sent.wav", "--link", "sound-card")
    assert fsofec("info", "sent.wav", "--json").json["sample_rate"] == 48000
    effects = "gain -6 highpass 20 speed 1.0002 pad 0.3 0.3 rate 44100"
    subprocess.run(
        ["sox", "-R", "sent.wav", "-b", "16", "heard.wav", *effects.split()],
        cwd=tmp_path,
        check=True,
    )
    result = fsofec("rx", "heard.wav", "-o", "out.bin", "--link", "sound-card", "--json").json
    assert (tmp_path / "out.bin").read_bytes() == PAYLOAD
    assert result["clock_offset_ppm"] == pytest.approx(200, abs=3)


def through(block, samples, source, sink):
    graph, sink = gr.top_block(), sink()
    graph.connect(source([*samples.tolist(), *[0] * 2000]), block, sink)
    graph.run()
    return np.array(sink.data())


@pytest.mark.parametrize("offset", [-60e3, 0, 3, 60e3])
def test_the_sdr_link_tolerates_frequency_offset_and_a_dc_spike(offset):
    link, rng = fsofec.load_link("sdr"), np.random.default_rng(0)
    sent = np.concatenate(list(link.waveform([FileMessage(link, PAYLOAD).batches()], 10)))
    air = through(fsofec.ToSideband(), sent, blocks.vector_source_f, blocks.vector_sink_c)
    air *= np.exp(2j * np.pi * offset * np.arange(len(air)) / 2e6 + 1.57j)
    air += 5 + 0.3 * (rng.standard_normal(len(air)) + 1j * rng.standard_normal(len(air)))
    reception = Reception(link)
    reception.add(
        [
            through(
                fsofec.FromSideband(), air, blocks.vector_source_c, blocks.vector_sink_f
            ).astype(np.float32)
        ],
        2e6,
    )
    assert reception.complete and reception.payload().tobytes() == PAYLOAD


def test_a_subcarrier_outside_the_band_is_refused():
    with pytest.raises(fsofec.InputError, match="from 6000 to 18000 Hz"):
        fsofec.load_link("sound-card", ["waveform.subcarrier=23000"])
