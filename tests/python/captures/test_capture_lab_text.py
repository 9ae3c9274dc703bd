"""Text as loggers, LabVIEW and small scopes write it."""

import numpy as np
import pytest
from gnuradio.fsofec import InputError, open_capture
from test_capture_text import PLAIN, RATE, VOLTS, rows

BODY = rows("{t:.7f},{v}").splitlines()
LVM = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nX_Columns\t{}\n***End_of_Header***\t\n\t\n"
    "Channels\t1\t\nSamples\t200\t\nTime\t09:30:01.25\t\nY_Unit_Label\tmV\t\n"
    "X_Dimension\tTime\t\nDelta_X\t5.0E-7\t\n***End_of_Header***\t\t\nX_Value\trx\tComment\n"
)
SETTINGS = ["Source,CH3", "Sample Interval,5e-7", "Probe,10", "Offset,0.5"]


def beside(form, filler):
    settings = SETTINGS + [filler] * 200
    return "".join(form.format(s=s, v=v) + "\n" for s, v in zip(settings, VOLTS, strict=False))


# The text, its first channel, its rate, and a word of its warning.
FORMS = {
    "lvm": (LVM.format("One") + rows("{t:.7f}\t{mv}"), "rx", RATE, ""),
    "lvm, no x": (LVM.format("No") + rows("\t{mv}"), "rx", RATE, ""),
    "lvm, commas": ((LVM.format("No") + rows("\t{mv}.0")).replace(".", ","), "rx", RATE, ""),
    "settings left": (beside("{s},{v}", ","), "CH3", RATE, ""),
    "settings right": (beside("{v},,{s}", ","), "CH3", RATE, ""),
    "settings below": (rows("{v}") + "\nSample rate,2e6\n", "col1", RATE, "ignored"),
    "hex logic": ("t,CH1,D7-D0\n" + rows("{t},{v},0x{i:02X}"), "CH1", RATE, "D7-D0"),
    "logic first": ("t,D0,CH1\n" + rows("{t},H,{v}"), "CH1", RATE, "D0"),
    "time of day": ("Time,P\n" + rows("2026-01-02 09:30:01.{i:03},{v}"), "P", None, "times of day"),
    "nul": ("\0" + PLAIN.replace("\n", "\n\0", 9) + "\0" * 99, "CH1", RATE, ""),
    "colours": (PLAIN.replace("CH1", "\x1b[1;32mCH1\x1b[0m"), "CH1", RATE, ""),
    "time last": (rows("{v},{t}"), "col1", RATE, "last column"),
    "no first value": (PLAIN.replace("CH1\n", "CH1\n-1.05e-5,\n"), "CH1", RATE, "hold no value"),
    "pandas": ("0,1\n" + rows("{t:.7f},{v:.3f}"), "col1", RATE, "line 1 "),
    "siglent": ("Vertical Scale,CH1:+2.00E-01\nSecond,Volt\n" + rows("{t},{v}"), "col1", RATE, ""),
    "braces": ("{" + ",".join(map(str, VOLTS)) + "}\r\n", "col1", None, ""),
    "list": (str(VOLTS.tolist()), "col1", None, ""),
    "falling": (
        "Time,CH1\n" + "".join(f"{-i / RATE},{v}\n" for i, v in enumerate(VOLTS)),
        "CH1",
        RATE,
        "fall",
    ),
    "pairs": (
        "Time,CH1\n" + "".join(f"{i // 2 * 1e-6 + 1.25e-8:.6e},{v}\n" for i, v in enumerate(VOLTS)),
        "CH1",
        RATE,
        "pairs",
    ),
    "iq": ("IQ_span,4e5\n\n" + PLAIN, "CH1", RATE, "I and Q"),
    "lost times": (
        PLAIN.replace("\n-1.000000e-05", "\n").replace("\n1.000000e-05", "\n"),
        "CH1",
        RATE,
        "",
    ),
    "empty channel": ("t,CH1,CH2\n" + rows("{t},,{v}"), "CH2", RATE, "empty: CH1"),
    "named in a setting": (
        '"TraceName","CH4 "\n"HResolution",5e-7\n"Time","09:30:01"\n\n' + rows(",{v},"),
        "CH4",
        RATE,
        "",
    ),
    "hantek": (
        "#timebase=2000(ns),#voltbase=500000(uV)\n\n" + rows("{t},{mv}"),
        "col1",
        RATE,
        "millivolts",
    ),
    "gw instek": (
        "Memory Length,200,\nSource,CH2,\nVertical Scale,2.5E-02,\nSampling Period,5E-07,\n"
        "Waveform Data,\n" + rows("{mv},"),
        "CH2",
        RATE,
        "25 to a division",
    ),
}


@pytest.fixture
def opened(tmp_path):
    def write_and_open(text):
        (tmp_path / "a.txt").write_text(text)
        return open_capture(tmp_path / "a.txt")

    return write_and_open


@pytest.mark.parametrize("name", FORMS)
def test_forms(opened, name):
    text, channel, rate, doubt = FORMS[name]
    capture = opened(text)
    np.testing.assert_allclose(np.concatenate(list(capture.chunks())), VOLTS, atol=1e-6)
    assert capture.channels == (channel,) and capture.sample_rate == pytest.approx(rate)
    assert len(capture.warnings) == bool(doubt) and doubt in "".join(capture.warnings)


def test_channels_side_by_side_keep_their_own_scales(opened):
    header = "Memory Length,200,Memory Length,200,\nSource,CH1,Source,CH2,\n"
    header += "Vertical Scale,0.025,Vertical Scale,0.05,\nWaveform Data,,Waveform Data,,\n"
    capture = opened(header + rows("{mv}, ,{mv}, ,"))
    for channel, factor in (("CH1", 1), ("CH2", 2)):
        np.testing.assert_allclose(next(capture.chunks(channel)), factor * VOLTS, atol=1e-6)


def test_a_repeated_labview_header_starts_a_segment_and_gives_no_samples(opened):
    first = LVM.format("No") + rows("\t{mv}")
    again = first[first.index("\t\nChannels") :].replace("09:30:01", "09:30:07")
    capture = opened(first + again)
    assert [capture.segment_samples(index) for index in range(capture.segments)] == [200, 200]


@pytest.mark.parametrize("row", ["x0.0,0.5", "0.0,0.5V", "0.0", "oops,0.5", "0.0,0.5.1"])
def test_a_damaged_first_row_is_named(opened, row):
    try:
        said = opened("\n".join(["Time,CH1", row, *BODY, ""])).warnings[0]
    except InputError as error:
        said = str(error)
    assert "line 2 " in said


def test_lost_blocks_and_uneven_times_are_named(opened):
    assert "NUL" in opened("0.5\n" * 99 + "\0" * 512 + "0.25\n" * 99).warnings[0]
    times = np.cumsum(np.random.default_rng(0).uniform(1, 9, 200))
    text = "".join(f"{time:.3f},{volts}\n" for time, volts in zip(times, VOLTS, strict=True))
    assert opened("Delta_X,1\nTime,P\n" + text).sample_rate is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Time (s),CH1\n" + rows("{t},"), "CH1 holds no values"),
        ("Time (s),D7-D0\n" + rows("{t},0x1F"), "no analog channel, only D7-D0"),
        ("x-axis,FFT\nHertz,dB\n" + rows("{i}e3,{v}"), "spectrum"),
        (LVM.format("No").replace("\tTime\t\n", "\tFrequency\t\n") + rows("\t{v}"), "spectrum"),
        (("0.5," * 99 + "1\n") * 2, "a long row for each channel"),
        (("0.5," * 1999 + "1\n") * 2, "a long row for each channel"),
    ],
    ids=range(6),
)
def test_what_holds_no_signal_is_named(opened, text, cause):
    with pytest.raises(InputError, match=cause):
        opened(text)
