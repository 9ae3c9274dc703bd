import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile
from capture_samples import read_all
from gnuradio.fsofec.captures import open_capture, plan_loop, write_waveform
from gnuradio.fsofec.errors import InputError
from hypothesis import given
from hypothesis import strategies as st

X = np.concatenate([[0, 1], np.random.default_rng(4).random(99)]).astype(np.float32)
MARKER = np.arange(X.size) < 45


@pytest.fixture
def written(tmp_path):
    def write(ending, values=X, **changes):
        options = {"sample_rate": 5e7, "amplitude": 0.5, "offset": -0.1, "marker_samples": 45}
        path = tmp_path / f"a{ending}"
        write.notes = write_waveform(
            path, np.split(values, [0, 40]), **{"samples": len(values), **options, **changes}
        )
        return path

    return write


@pytest.mark.parametrize(
    ("ending", "rate", "error"),
    [
        *[(ending, None, 1e-7) for ending in (".npy", ".f32")],
        *[(ending, 5e7, 1e-7) for ending in (".sigmf-meta", ".sigmf", ".csv", ".mat", ".wfmx")],
        *[(ending, 5e7, 2e-5) for ending in (".wav", ".arb")],
    ],
)
def test_volts_come_back(written, ending, rate, error):
    capture = open_capture(written(ending))
    assert (len(capture.channels), capture.sample_rate, capture.warnings) == (1, rate, ())
    np.testing.assert_allclose(read_all(capture), 0.5 * X - 0.1, rtol=0, atol=error)
    assert written.notes == ()


@pytest.mark.parametrize(
    ("ending", "dtype", "full"), [(".i16", "<i2", 32767), (".bin8", "i1", 127)]
)
def test_integers_fill_the_scale_and_say_what_to_set(written, ending, dtype, full):
    codes = np.fromfile(written(ending), dtype)
    np.testing.assert_allclose(codes, (2 * X - 1) * full, atol=0.51)
    assert "0.5 V peak to peak, offset 0.15 V, 50000000 samples" in written.notes[0]


def test_keysight_bin_has_markers_below_the_sample(written):
    words = np.fromfile(written(".bin"), "<i2")
    np.testing.assert_allclose(words >> 2, (2 * X - 1) * 8191, atol=0.51)
    np.testing.assert_array_equal(words & 3, 3 * MARKER)


def test_keysight_arb_header(written):
    header, codes = written(".arb").read_bytes().decode().split("Data:\r\n")
    fields = dict(line.split(":") for line in header.splitlines())
    levels = [float(fields[name]) for name in ("Low Level", "High Level", "Marker Point")]
    assert levels == pytest.approx([-0.1, 0.4, 45])
    assert codes.split()[:2] == ["-32767", "32767"]


def test_tektronix_wfm(written):
    data = written(".wfm").read_bytes()
    body = re.fullmatch(rb"MAGIC 1000\r\n#3505(.*)CLOCK 5.0+e\+07\r\n", data, re.S)[1]
    records = np.frombuffer(body, "<f4,u1")
    np.testing.assert_allclose(records["f0"], 2 * X - 1, atol=1e-6)
    np.testing.assert_array_equal(records["f1"], MARKER)
    capture = open_capture(written(".wfm"))
    assert capture.sample_rate == 5e7
    np.testing.assert_array_equal(read_all(capture), records["f0"])


def test_tektronix_wfmx(written):
    data = written(".wfmx").read_bytes()
    offset = len(data) - 5 * X.size
    header = ElementTree.fromstring(data[:offset])
    assert int(header.get("offset")) == offset
    assert float(header.find(".//{*}ReccAmplitude").text) == pytest.approx(0.5)
    np.testing.assert_allclose(np.frombuffer(data, "<f4", X.size, offset), 2 * X - 1, atol=1e-6)
    np.testing.assert_array_equal(np.frombuffer(data[-X.size :], "u1"), MARKER)


def test_other_libraries_read_two_channels(written):
    sigmf = pytest.importorskip("sigmf")
    both = np.column_stack([X, X[::-1]])
    volts = 0.5 * both - 0.1
    variables = scipy.io.loadmat(written(".mat", both))
    assert variables["XDelta"] == 2e-8
    np.testing.assert_array_equal(variables["marker"].ravel(), MARKER)
    recording = sigmf.sigmffile.fromfile(str(written(".sigmf-meta", both)))
    recording.validate()
    for values in (
        variables["Y"],
        recording.read_samples().reshape(-1, 2),
        sigmf.sigmffile.fromfile(str(written(".sigmf", both))).read_samples().reshape(-1, 2),
        np.load(written(".npy", both)),
        np.loadtxt(written(".csv", both), delimiter=",", skiprows=1)[:, 1:],
        scipy.io.wavfile.read(written(".wav", both))[1] / 32768,
    ):
        np.testing.assert_allclose(values, volts, atol=2e-5)


@pytest.mark.parametrize("peak", [7, 1e-3])
def test_wav_is_scaled_not_clipped(written, peak):
    capture = open_capture(written(".wav", amplitude=peak, offset=0))
    np.testing.assert_allclose(read_all(capture), X, atol=4e-5)
    assert f"{peak} V" in written.notes[0]


@pytest.mark.parametrize("ending", [".npy", ".sigmf-data"])
def test_complex_samples_come_back(written, ending):
    capture = open_capture(written(ending, X + 2j * X, amplitude=1, offset=0))
    np.testing.assert_array_equal(read_all(capture), X + 2j * X)


@pytest.mark.parametrize("name", ["=1+1", 'a,"b"', "1", "rx_mV", "two\nlines"])
@pytest.mark.parametrize("rate", [None, 1.0, 5e7])
def test_a_csv_name_stays_text(written, name, rate):
    path = written(".csv", channels=[name], sample_rate=rate)
    capture = open_capture(path)
    assert not re.search(r'(^|,)"?=', path.read_text())
    assert (capture.samples, capture.sample_rate) == (X.size, rate)
    np.testing.assert_allclose(read_all(capture), 0.5 * X - 0.1, atol=1e-7)
    assert name.replace("\n", " ") in capture.channels[0]


@pytest.mark.parametrize(
    ("ending", "values", "changes", "cause"),
    [
        (".xyz", X, {}, "ending must be one of"),
        (".npy", X, {"samples": 500}, "not the stated 500"),
        (".sigmf-meta", X, {"samples": 50}, "more than the stated 50"),
        (".arb", X, {"sample_rate": None}, "--sample-rate"),
        (".wav", X, {"sample_rate": 4e10}, "cannot state"),
        (".npy", X, {"amplitude": float("nan")}, "amplitude"),
        (".i16", X * np.nan, {}, "not finite"),
        (".csv", X * 1j, {}, "complex"),
        (".wfmx", np.column_stack([X, X]), {}, "--channel"),
    ],
)
def test_a_refused_write_leaves_nothing(written, tmp_path, ending, values, changes, cause):
    with pytest.raises(InputError, match=cause):
        written(ending, values, **changes)
    assert list(tmp_path.iterdir()) == []


@given(st.integers(1, 10**7), st.floats(1, 100), st.integers(1, 1024), st.integers(0, 10**6))
def test_loop_meets_the_instrument(symbols, ratio, granularity, minimum):
    plan = plan_loop(Path("a.csv"), symbols, ratio, granularity=granularity, minimum=minimum)
    assert plan.samples >= minimum
    assert plan.samples % granularity == 0
    assert plan.samples / (symbols * plan.repeats) == pytest.approx(ratio, rel=20.01e-6)


@pytest.mark.parametrize(
    ("name", "symbols", "ratio", "plan"),
    [
        ("a.npy", 1001, 5, (1, 5005)),
        ("a.npy", 1001, 2.5, (2, 5005)),
        ("a.wfmx", 127, 5, (8, 5080)),
        ("a.bin8", 127, 5, (256, 162_560)),
        ("a.bin8", 2_000_001, 5, (1, 10_000_128)),
    ],
)
def test_loop_repeats_no_more_than_needed(name, symbols, ratio, plan):
    assert plan_loop(Path(name), symbols, ratio) == plan


def test_loop_refuses_bad_requests():
    with pytest.raises(InputError, match="ending"):
        plan_loop(Path("a.xyz"), 10, 5)
    with pytest.raises(InputError, match="granularity"):
        plan_loop(Path("a.npy"), 10, 5, granularity=0)
