"""Files from recorders, written by the programs and libraries that users have."""

import json
import struct
import subprocess
import sys

import numpy as np
import pmt
import pytest
from capture_samples import Sample
from gnuradio import blocks, gr
from gnuradio.fsofec import InputError, open_capture
from scipy.io import wavfile
from test_capture_damage import survives

CODES = np.random.default_rng(3).integers(-9000, 9000, (1000, 2)).astype(np.int16)


def values(capture, channel=None, segment=0):
    return np.concatenate(list(capture.chunks(channel, segment)))


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_NIL))


def stamp(offset, seconds):
    return tag(offset, "rx_time", pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(seconds)))


def meta_sink(path, samples, detached, tags=()):
    source, kind = {
        "f": (blocks.vector_source_f, blocks.GR_FILE_FLOAT),
        "c": (blocks.vector_source_c, blocks.GR_FILE_FLOAT),
        "i": (blocks.vector_source_s, blocks.GR_FILE_SHORT),
    }[samples.dtype.kind]
    extra = pmt.to_pmt({"note": "bench"})
    is_complex = samples.dtype.kind == "c"
    sink = blocks.file_meta_sink(
        samples.itemsize, str(path), 2e6, 1, kind, is_complex, 300, extra, detached
    )
    graph = gr.top_block()
    graph.connect(source(samples.tolist(), False, 1, list(tags)), sink)
    graph.run()
    sink.close()
    return path


@pytest.mark.parametrize("detached", [False, True])
class TestFileMetaSink:
    @pytest.mark.parametrize(
        "samples", [CODES[:, 0], CODES[:, 0].astype("f4"), CODES.astype("f4").view("c8")[:, 0]]
    )
    def test_it_is_one_run_whatever_its_headers(self, tmp_path, detached, samples):
        path = meta_sink(tmp_path / "a.f32", samples, detached)
        for name in [path, *tmp_path.glob("*.hdr")]:
            capture = open_capture(name)
            assert (capture.sample_rate, capture.segments, capture.warnings) == (2e6, 1, ())
            assert np.array_equal(values(capture), samples)

    def test_only_a_jump_in_time_starts_a_segment(self, tmp_path, detached):
        tags = [stamp(0, 0.5), tag(450, "burst", pmt.PMT_T), stamp(800, 0.75)]
        capture = open_capture(meta_sink(tmp_path / "a.dat", CODES[:, 0], detached, tags))
        assert capture.segments == 2 and np.array_equal(values(capture, segment=1), CODES[800:, 0])

    def test_a_writer_that_was_killed_loses_nothing(self, tmp_path, detached):
        path = meta_sink(tmp_path / "a.dat", CODES[:, 0], detached)
        headers = tmp_path / "a.dat.hdr" if detached else path
        field = b"bytes\x0b"
        headers.write_bytes(
            headers.read_bytes().replace(field + struct.pack(">Q", 200), field + bytes(8))
        )
        capture = open_capture(path)
        assert np.array_equal(values(capture), CODES[:, 0]) and "to its end" in capture.warnings[0]

    def test_a_cut_file_and_a_change_of_rate_are_named(self, tmp_path, detached):
        path = meta_sink(tmp_path / "a.dat", CODES[:, 0], detached)
        path.write_bytes(path.read_bytes()[:-20])
        with pytest.raises(InputError, match="truncated"):
            open_capture(path)
        meta_sink(path, CODES[:, 0], detached, [tag(500, "rx_rate", pmt.from_double(1e6))])
        with pytest.raises(InputError, match="rate or type changes"):
            open_capture(path)


def flac(folder):
    wavfile.write(folder / "a.wav", 48000, CODES)
    subprocess.run(["sox", folder / "a.wav", folder / "a.flac"], check=True)
    return folder / "a.flac"


def tdms(folder):
    nptdms = pytest.importorskip("nptdms", reason="needs the extra `tdms`")
    scale = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Linear"}
    scale |= {"NI_Scale[0]_Linear_Slope": 2.0**-15, "NI_Scale[0]_Linear_Y_Intercept": 0.0}
    properties = {"wf_increment": 1 / 48000, **scale}
    with nptdms.TdmsWriter(folder / "a.tdms") as writer:
        for part in np.array_split(CODES, 3):
            writer.write_segment(
                [
                    nptdms.ChannelObject("Dev", f"ai{i}", part[:, i].copy(), properties)
                    for i in (0, 1)
                ]
            )
    return folder / "a.tdms"


@pytest.mark.parametrize("write", [flac, tdms])
def test_flac_and_tdms(tmp_path, write):
    capture = open_capture(write(tmp_path))
    assert (capture.sample_rate, capture.warnings) == (48000, ())
    assert np.array_equal(np.concatenate(list(capture.columns())), CODES / 32768)


def test_cut_flac_and_tdms_are_named(tmp_path):
    for path in (flac(tmp_path), tdms(tmp_path)):
        path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="truncated"):
        open_capture(tmp_path / "a.flac")
    assert "did not finish" in open_capture(tmp_path / "a.tdms").warnings[-1]


def test_tdms_without_its_extra_names_the_extra(tmp_path, monkeypatch):
    (tmp_path / "a.tdms").write_bytes(b"TDSm" + bytes(60))
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(InputError, match=r"gr-fsofec\[tdms\]"):
        open_capture(tmp_path / "a.tdms")


@pytest.mark.parametrize(
    "write", [flac, tdms, lambda folder: meta_sink(folder / "a.dat", CODES[:, 0], False)]
)
def test_fuzzed(tmp_path, write):
    path = write(tmp_path)
    assert survives(Sample(path.name, path.read_bytes(), {}), tmp_path, 200, path.name) > 0


@pytest.mark.parametrize("stated", [0, 400, 4400, 0x7FFFF000, 0xFFFFFFFF])
def test_a_wav_with_a_length_that_was_never_set(tmp_path, stated):
    wavfile.write(tmp_path / "a.wav", 48000, CODES)
    data = (tmp_path / "a.wav").read_bytes()
    (tmp_path / "a.wav").write_bytes(data[:40] + struct.pack("<I", stated) + data[44:])
    capture = open_capture(tmp_path / "a.wav")
    assert np.array_equal(values(capture), CODES[:, 0] / 32768) and len(capture.warnings) == 1


@pytest.mark.parametrize(
    "trailer", [b"LIST\4\0\0\0INFO", b"id3 \3\0\0\0abc\0", b"TAG" + bytes(125)]
)
def test_what_follows_a_wavs_samples_is_not_read(tmp_path, trailer):
    wavfile.write(tmp_path / "a.wav", 48000, CODES)
    (tmp_path / "a.wav").write_bytes((tmp_path / "a.wav").read_bytes() + trailer)
    capture = open_capture(tmp_path / "a.wav")
    assert (capture.samples, capture.warnings) == (1000, ())


@pytest.mark.parametrize(
    ("second", "lengths"),
    [
        ({}, [1000]),
        ({"core:global_index": 400}, [1000]),
        ({"core:header_bytes": 6}, [1000]),
        ({"core:global_index": 900}, [400, 600]),
    ],
)
def test_sigmf_is_cut_only_where_samples_were_lost(tmp_path, second, lengths):
    captures = [{"core:sample_start": 0}, {"core:sample_start": 400, **second}]
    metadata = {"global": {"core:datatype": "ri16_le"}, "captures": captures}
    (tmp_path / "a.sigmf-meta").write_text(json.dumps(metadata))
    data, header = CODES[:, 0].tobytes(), bytes(second.get("core:header_bytes", 0))
    (tmp_path / "a.sigmf-data").write_bytes(data[:800] + header + data[800:])
    capture = open_capture(tmp_path / "a.sigmf-meta")
    segments = [values(capture, segment=index) for index in range(capture.segments)]
    assert list(map(len, segments)) == lengths
    assert np.array_equal(np.concatenate(segments), CODES[:, 0] / 32768)


@pytest.mark.parametrize(
    ("name", "start", "cause"),
    [
        ("a.wfm", b"\x2b\1\1\x4a", "Keysight Infiniium .wfm"),
        ("a.bin", b"SPBXDS", "Owon"),
        ("a.bin", struct.pack("<II16xdI", 4, 4096, 0.5, 8), "Siglent .bin with no analog"),
        ("a.ogg", b"OggS", "lossy"),
        ("a.npz", b"PK\3\4", "NumPy archive"),
        ("a.psdata", b"\1\2\3", "PicoScope"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(tmp_path, name, start, cause):
    (tmp_path / name).write_bytes(start + bytes(5000))
    with pytest.raises(InputError, match=cause) as error:
        open_capture(tmp_path / name)
    assert "--sample-type" not in str(error.value)


def test_loud_bytes_are_not_text_and_a_header_is_not_samples(tmp_path):
    (tmp_path / "a.dat").write_bytes(
        np.random.default_rng(0).integers(32, 256, 999, "u1").tobytes()
    )
    with pytest.raises(InputError, match="no known capture format"):
        open_capture(tmp_path / "a.dat")
    path = meta_sink(tmp_path / "a.dat", CODES[:, 0], False)
    assert "leave out --sample-type" in open_capture(path, sample_type="int8").warnings[0]
