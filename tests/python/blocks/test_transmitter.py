"""The Transmitter block and `fsofec tx` are built apart, and must send the same."""

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.fsofec import PayloadSource, Transmitter, load_link, open_capture
from gnuradio.fsofec.registry import built_in_links

# `tx` stretches a waveform to a whole number of samples, which these have only at such a rate.
WHOLE = dict.fromkeys(("mdm-6x12", "mdm-10x12"), ("waveform.sample_rate=68.923e9",))
BUILT_IN = [(name, WHOLE.get(name, ())) for name in built_in_links()]
VARIED = [
    ("terrestrial-polar", ["waveform.modulation=ppm", "outer.overhead=0.2"]),
    ("terrestrial-ldpc", ["waveform.modulation=bpsk", "frame.repeat_preamble=false"]),
]


@pytest.mark.parametrize(("name", "keys"), BUILT_IN + VARIED)
def test_the_block_sends_what_tx_writes(fsofec, tmp_path, name, keys):
    link = load_link(name, keys)
    (tmp_path / "payload").write_bytes(np.random.default_rng(0).bytes(link.depth * link.k // 8))
    overrides = [word for key in keys for word in ("--set", key)]
    sent = fsofec("tx", "payload", "-o", "tx.sigmf-meta", "--link", name, *overrides, "--json").json
    written = np.concatenate(list(open_capture(tmp_path / "tx.sigmf-meta").columns()))

    graph, transmitter = gr.top_block(), Transmitter(link)
    graph.connect(source := PayloadSource(link, tmp_path / "payload"), transmitter)
    paths = [tmp_path / f"{port}.raw" for port in range(written.shape[1])]
    sinks = [blocks.file_sink(written.itemsize, str(path)) for path in paths]
    for port, sink in enumerate(sinks):
        graph.connect((transmitter, port), sink)
    graph.run()
    for sink in sinks:
        sink.close()
    streams = np.column_stack([np.fromfile(path, written.dtype) for path in paths])

    assert sent["frames"] > 1 and source.samples == sent["codewords"] * link.k
    assert streams.shape == written.shape
    assert np.array_equal(streams, written)
