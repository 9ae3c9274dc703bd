import struct
import sys
from pathlib import Path

import numpy as np
import pytest
from capture_samples import CODES, SAMPLES, A, B, keysight_bin, npy, packed, read_all
from gnuradio.fsofec.captures import open_capture
from gnuradio.fsofec.errors import InputError


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("size", [7, 1 << 20])
def test_each_layout_gives_its_values(tmp_path, name, size):
    sample = SAMPLES[name]
    capture = open_capture(sample.write(tmp_path))
    assert capture.channels == tuple(sample.volts)
    assert capture.sample_rate == sample.rate
    assert capture.warnings == ()
    for channel, segments in sample.volts.items():
        assert capture.segments == len(segments)
        for index, expected in enumerate(segments):
            values = read_all(capture, channel, index, size)
            assert values.dtype == (np.complex64 if np.iscomplexobj(expected) else np.float32)
            assert capture.is_complex == np.iscomplexobj(expected)
            assert capture.segment_samples(index, channel) == len(expected)
            np.testing.assert_allclose(values, expected, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("name", [name for name in SAMPLES if not SAMPLES[name].beside])
def test_content_decides_and_a_wrong_ending_is_named(tmp_path, name):
    (tmp_path / "a.csv").write_bytes(SAMPLES[name].data)
    capture = open_capture(tmp_path / "a.csv")
    assert capture.channels == tuple(SAMPLES[name].volts)
    assert "mislabelled" in capture.warnings[0]


@pytest.mark.parametrize(
    ("name", "sample_type", "dtype"),
    [("a.f32", None, "<f4"), ("a.i8", None, "i1"), ("a.dat", "int16be", ">i2")],
)
def test_raw_samples(tmp_path, name, sample_type, dtype):
    A.astype(dtype).tofile(tmp_path / name)
    capture = open_capture(tmp_path / name, sample_type=sample_type)
    assert capture.sample_rate is None
    np.testing.assert_array_equal(read_all(capture), A)


def test_unknown_channel_or_segment_is_refused_at_the_call(tmp_path):
    capture = open_capture(SAMPLES["tektronix isf"].write(tmp_path))
    with pytest.raises(InputError, match="no channel 'Ch2'; it has 'Ch1', 'Ch3'"):
        capture.chunks("Ch2")
    with pytest.raises(InputError, match="no segment 1"):
        capture.chunks(segment=1)
    assert capture.channel_name("ch3") == "Ch3"


@pytest.mark.parametrize("size", [1, 3, 100])
def test_marks_are_replaced_and_reported_for_any_chunk_size(tmp_path, size):
    marked = [np.nan, 2, 5, 1, 3, np.inf, 4, -9.9e37, 9.91e37, 6, 1e300]
    capture = open_capture(npy(np.array(marked), {}).write(tmp_path))
    assert read_all(capture, size=size).tolist() == [2, 2, 5, 1, 3, 5, 4, 1, 4, 6, 6]
    assert len(capture.warnings) == 1
    assert "over-range" in capture.warnings[0]


def test_a_channel_of_marks_is_refused(tmp_path):
    capture = open_capture(npy(np.full(9, np.nan), {}).write(tmp_path))
    with pytest.raises(InputError, match="every sample"):
        read_all(capture)


def test_logic_channels_are_named_when_left_out(tmp_path):
    sample = keysight_bin(b"AG10", [(b"1", 0, 2, A), (b"LA", 0, 6, B)], {})
    capture = open_capture(sample.write(tmp_path))
    assert capture.channels == ("1 max",)
    assert "LA" in capture.warnings[0]


def test_rigol_placeholder_header_gives_codes_and_no_rate(tmp_path):
    header = packed(168, "<", (0, "4sIII28xd", b"RG01", 4168, 1, 144, 1e-12))
    blocks = [header + (codes + 128).astype("u1").tobytes() for codes in (A, B)]
    (tmp_path / "a.bin").write_bytes(b"".join(blocks))
    capture = open_capture(tmp_path / "a.bin")
    assert capture.sample_rate is None
    assert "codes" in capture.warnings[0]
    np.testing.assert_array_equal(read_all(capture, "2"), B + 128)


def test_either_half_of_a_pair_opens_and_a_missing_half_is_named(tmp_path):
    for name in ("rohde & schwarz", "sigmf segments"):
        described = SAMPLES[name].write(tmp_path)
        (other,) = SAMPLES[name].beside
        assert open_capture(tmp_path / other).segments == 2
        described.unlink()
        with pytest.raises(InputError, match=f"needs {described.name}"):
            open_capture(tmp_path / other)


def rigol_ds1000e(path):
    header = packed(
        276,
        "<",
        (0, "2s", b"\xa5\xa5"),
        (28, "IB", 48, 1),
        (36, "i", 1_000_000),
        (44, "fBBB", 1.0, 0, 1, 0),
        (52, "i", 1_000_000),
        (84, "qqf", 1_000_000, 0, 1e6),
    )
    path.write_bytes(header + (125 - A).astype("u1").tobytes())
    return path


def test_rigol_wfm(tmp_path):
    pytest.importorskip("RigolWFM")
    capture = open_capture(rigol_ds1000e(tmp_path / "a.wfm"))
    assert (capture.channels, capture.sample_rate) == (("CH1",), 1e6)
    np.testing.assert_allclose(read_all(capture), A / 25, atol=1e-6)


def test_rigol_wfm_is_not_left_open(tmp_path):
    pytest.importorskip("RigolWFM")
    path = rigol_ds1000e(tmp_path / "a.wfm")
    open_capture(path)
    assert path not in [link.resolve() for link in Path("/proc/self/fd").iterdir()]


def test_rigol_wfm_names_the_missing_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "RigolWFM.wfm", None)
    with pytest.raises(InputError, match=r"gr-fsofec\[rigolwfm\]"):
        open_capture(rigol_ds1000e(tmp_path / "a.wfm"))


def test_keysight_hdf5_segments_come_in_order(tmp_path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        group = file.create_group("Waveforms/Channel 2")
        group.attrs.update(XInc=1e-9, YInc=0.5, YOrg=1.0, NumSegments=11)
        for index in range(11):
            group[f"Channel 2 Seg{index + 1}Data"] = (A + index).astype("i2")
    capture = open_capture(tmp_path / "a.h5")
    assert (capture.channels, capture.segments, capture.sample_rate) == (("Channel 2",), 11, 1e9)
    np.testing.assert_array_equal(read_all(capture, segment=9, size=5), (A + 9) * 0.5 + 1)


def test_matlab_7_3(tmp_path):
    h5py = pytest.importorskip("h5py")
    path = tmp_path / "a.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset("rx", data=CODES[:2].astype("f8"), compression="gzip")
        file["Fs"] = [[2e9]]
        file["title"] = np.full((99, 1), 65, "u2")
        file["title"].attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + struct.pack("<H2s", 0x200, b"IM"))
    capture = open_capture(path)
    assert (capture.channels, capture.sample_rate) == (("rx(1)", "rx(2)"), 2e9)
    np.testing.assert_array_equal(read_all(capture, "rx(2)", size=5), B)
    (tmp_path / "cut.mat").write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="truncated"):
        open_capture(tmp_path / "cut.mat")


@pytest.mark.parametrize("chunks", [None, (1024,)])
def test_hdf5_array_that_was_never_written_is_refused(tmp_path, chunks):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("rx", (2**36,), "f4", chunks=chunks)
    with pytest.raises(InputError, match="claims more samples"):
        open_capture(tmp_path / "a.h5")
