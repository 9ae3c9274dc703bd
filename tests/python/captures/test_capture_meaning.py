"""Scales, axes, spectra and decibels mean the same in every kind of file."""

import h5py
import numpy as np
import pytest
from gnuradio import fsofec
from gnuradio.fsofec import InputError, open_capture
from gnuradio.fsofec.errors import InputWarning
from scipy.io import savemat

CODES = np.random.default_rng(5).integers(-100, 100, 300).astype(np.int16)
VOLTS = 0.004 * CODES + 0.25
TIME = np.arange(300) * 2e-8
UNEVEN = np.cumsum(np.random.default_rng(6).uniform(1, 9, 300)) * 1e-3
HERTZ = np.arange(300) * 25e3


def write_hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        for name, value in arrays.items():
            (file.attrs if np.ndim(value) == 0 else file)[name] = value


def write_text(path, arrays):
    settings = "".join(f"{key},{value}\n" for key, value in arrays.items() if np.ndim(value) == 0)
    columns = {key: value for key, value in arrays.items() if np.ndim(value)}
    header = settings + ",".join(columns)
    np.savetxt(path, np.transpose([*columns.values()]), "%.10g", ",", header=header, comments="")


def write_tdms(path, arrays):
    nptdms = pytest.importorskip("nptdms", reason="needs the extra `tdms`")
    settings = {key: value for key, value in arrays.items() if np.ndim(value) == 0}
    columns = [nptdms.ChannelObject("run", k, v) for k, v in arrays.items() if np.ndim(v)]
    with nptdms.TdmsWriter(path) as writer:
        writer.write_segment([nptdms.RootObject(settings), *columns])


WRITERS = {
    "a.mat": savemat,
    "struct.mat": lambda path, arrays: savemat(path, {"Channel_1": arrays}, do_compression=True),
    "a.h5": write_hdf5,
    "a.csv": write_text,
    "a.tdms": write_tdms,
}


@pytest.fixture(params=WRITERS)
def saved(request, tmp_path):
    def save(**arrays):
        WRITERS[request.param](tmp_path / request.param, arrays)
        return tmp_path / request.param

    return save


def values(capture):
    return np.concatenate(list(capture.chunks()))


@pytest.mark.parametrize(
    "arrays",
    [
        {"Data": CODES, "YInc": 0.004, "YOrg": 0.25},
        {"Data": CODES + 128.0, "YMULT": 0.004, "YOFF": 128, "YZERO": 0.25},
        {"Data": VOLTS, "YInc": 0.004, "YOrg": 0.25},
    ],
)
def test_a_stored_scale_is_applied_to_codes_and_not_to_volts(saved, arrays):
    capture = open_capture(saved(XInc=2e-8, **arrays))
    np.testing.assert_allclose(values(capture), VOLTS, atol=1e-6)
    assert capture.sample_rate == 5e7


def test_a_scale_of_unknown_meaning_is_mentioned(saved):
    capture = open_capture(saved(volts_per_div=0.2, Data=CODES))
    assert "whole numbers" in capture.warnings[0] and np.array_equal(values(capture), CODES)


@pytest.mark.parametrize(
    "arrays",
    [
        {"freq": HERTZ, "level": VOLTS},
        {"Frequency_MHz": HERTZ / 1e6, "level": VOLTS},
        {"wavelength": 1500 + HERTZ / 1e5, "level": VOLTS},
        {"XUnits": "Hertz", "XInc": 25e3, "level": VOLTS},
    ],
)
def test_a_spectrum_is_refused(saved, arrays):
    with pytest.raises(InputError, match="spectrum"):
        open_capture(saved(**arrays))


@pytest.mark.parametrize(
    ("axis", "rate", "doubt"),
    [
        ({"a": TIME}, 5e7, ""),
        ({"time_us": TIME * 1e6}, 5e7, ""),
        ({"a": UNEVEN}, None, "not evenly spaced"),
        ({"a": HERTZ}, 4e-5, "spectrum"),
    ],
)
def test_an_axis_is_never_the_signal(saved, axis, rate, doubt):
    capture = open_capture(saved(**axis, y=VOLTS))
    np.testing.assert_allclose(values(capture), VOLTS, atol=1e-6)
    assert capture.sample_rate == pytest.approx(rate) and doubt in " ".join(capture.warnings)


@pytest.mark.parametrize(("axis", "rate"), [(TIME, 5e7), (UNEVEN, None), (np.arange(300), None)])
@pytest.mark.parametrize("turn", [np.array, np.transpose])
def test_a_numpy_axis_is_not_the_signal_and_channels_keep_their_names(tmp_path, turn, axis, rate):
    np.save(tmp_path / "a.npy", turn([axis, VOLTS]))
    capture = open_capture(tmp_path / "a.npy")
    np.testing.assert_allclose(values(capture), VOLTS, atol=1e-6)
    assert (capture.channels, capture.sample_rate) == (("1",), rate) and capture.warnings


@pytest.mark.parametrize(
    ("arrays", "doubt"),
    [
        ({"I": VOLTS, "Q": VOLTS[::-1]}, "look like I and Q"),
        ({"power_dBm": VOLTS}, "is in dBm"),
        ({"YUnits": "dB", "level": VOLTS}, "is in dB"),
        ({"XInc": 25.0, "math_dBV": VOLTS}, "may be a spectrum"),
        ({"data": TIME}, "only rises"),
    ],
)
def test_what_may_be_no_signal_gets_a_warning(saved, arrays, doubt):
    assert doubt in " ".join(open_capture(saved(**arrays)).warnings)


def test_a_plain_signal_gets_no_warning(saved):
    assert open_capture(saved(time=TIME, feedb=VOLTS, behind_20_dB=CODES)).warnings == ()


@pytest.mark.parametrize(("name", "decade"), [("p_dB", 10), ("p_dBm", 10), ("u_dBV", 20)])
@pytest.mark.parametrize("reference", [1e-4, 1e4])
def test_a_trace_in_decibels_gives_the_index_of_its_intensity(saved, name, decade, reference):
    light = np.random.default_rng(0).gamma(5, reference, 300)
    with pytest.warns(InputWarning, match=f"{decade} dB were taken"):
        trace = fsofec.read_trace(saved(**{name: decade * np.log10(light)}), 1e3)
    assert trace.scintillation_index == pytest.approx(light.var() / light.mean() ** 2, rel=1e-3)
