import numpy as np
import pytest
from capture_samples import SAMPLES, read_all
from gnuradio.fsofec.captures import open_capture
from gnuradio.fsofec.errors import InputError

VOLTS = np.round(np.random.default_rng(2).uniform(-1, 1, 200), 3)
RATE = 2e6


def rows(form, count=200):
    """Lines from a format with i (index), t (seconds), ms, v (volts) and mv."""
    return "".join(
        form.format(i=i, t=(i - 20) / RATE, ms=i * 1e3 / RATE, v=v, mv=round(v * 1e3)) + "\n"
        for i, v in enumerate(VOLTS[:count])
    )


def commas(text):
    return text.replace(".", ",")


@pytest.fixture
def opened(tmp_path):
    def write_and_open(text, encoding="utf-8"):
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        return open_capture(tmp_path / "a.csv")

    return write_and_open


PLAIN = "time,CH1\n" + rows("{t:.6e},{v}")
SIDE = ['"Record Length",200,"Points"', '"Sample Interval",5e-7,s', ",,", "Source,CH4,"]
FORMS = {
    "plain": (PLAIN, "CH1", RATE),
    "no header": (rows("{t},{v}"), "col1", RATE),
    "crlf": (PLAIN.replace("\n", "\r\n"), "CH1", RATE),
    "cr": (PLAIN.replace("\n", "\r"), "CH1", RATE),
    "no last newline": (PLAIN.rstrip(), "CH1", RATE),
    "tabs and decimal commas": (commas(PLAIN.replace(",", "\t")), "CH1", RATE),
    "bars": (PLAIN.replace(",", " | "), "CH1", RATE),
    "spaces": ("# Time (ms)  Channel A (mV)\n" + rows("  {ms:9.4f} {mv:6}"), "Channel A", RATE),
    "spaces and decimal commas": (commas(rows("{t:.7f} {v}")), "col1", RATE),
    "quoted": ('"t","a, b"\n' + commas(rows('"{t}"|"{v}"')).replace("|", ","), "a, b", RATE),
    "unit row": ("Zeit;Kanal A\n(ms);(mV)\n\n" + commas(rows("{ms};{mv}")), "Kanal A", RATE),
    "units in names": ("t [ms],U [mV]\n" + rows("{ms},{mv}"), "U", RATE),
    "units after in": ("in s,C1 in V\n" + rows("{t},{v}"), "C1", RATE),
    "units as suffix": ("time_ms,rx_mV\n" + rows("{ms},{mv}"), "rx_mV", RATE),
    "units as settings": (
        "Horizontal Units,ms\nVertical Units,mV\nTIME,CH2\n" + rows("{ms},{mv}"),
        "CH2",
        RATE,
    ),
    "title and empty rows": ("Run 7,,\n,,\n" + PLAIN.replace("\n", ",\n") + ",,\n\n", "CH1", RATE),
    "three-digit exponents": (rows("{t:+.5e},{v:+.3e}").replace("e-", "E-0"), "col1", RATE),
    "typeset minus": (PLAIN.replace("-", "\u2212"), "CH1", RATE),
    "comments between rows": (rows("{t},{v}\n# note"), "col1", RATE),
    "index and increment": (
        "X,CH2,Start,Increment,\nSequence,Volt,-1e-3,5e-07\n" + rows("{i},{v},"),
        "CH2",
        RATE,
    ),
    "index alone": (rows("{i},{v}"), "col1", None),
    "index then time": (",time,rx\n" + rows("{i},{t},{v}"), "rx", RATE),
    "values alone": (rows("{v}"), "col1", None),
    "values with decimal commas": ("rx\n" + commas(rows("{v}")), "rx", None),
    "rate in header": ("SampleRate = 2 MHz\nY1\n" + rows("{v}"), "Y1", RATE),
    "rate with thousands": ('Sample Rate,"2,000,000"\n' + rows("{v}"), "col1", RATE),
    "interval beside name": ("CH1,t0 = -1e-3, tInc = 5e-07,\n" + rows("{v},,"), "CH1", RATE),
    "empty first and last rows": (
        "x-axis,1\nsecond,Volt\n-1.05e-5,\n" + rows("{t},{v}") + "9e-5,\n",
        "1",
        RATE,
    ),
    "source row": ("Source,CH3\nSecond,Volt\n" + rows("{t},{v}"), "CH3", RATE),
    "settings beside the data": (
        rows("{{}},{t},{v},").format(*SIDE, *[",,"] * 196),
        "CH4",
        RATE,
    ),
    "time last": ("rx,time\n" + rows("{v},{t}"), "rx", RATE),
    "remarks after the numbers": ("t,rx,note\n" + rows("{t},{v},checked"), "rx", RATE),
    "dashes for units": ("time,rx\n-,-\n" + rows("{t},{v}"), "rx", RATE),
    "title above one column": ("Run 7\n\nvolts\n" + rows("{v}"), "volts", None),
    "long header": ("a setting,off\n" * 9000 + PLAIN, "CH1", RATE),
}


@pytest.mark.parametrize("form", FORMS)
def test_text_as_people_save_it(opened, form):
    text, name, rate = FORMS[form]
    capture = opened(text)
    assert (capture.channels, capture.segments, capture.warnings) == ((name,), 1, ())
    assert capture.sample_rate == (rate and pytest.approx(rate, rel=1e-9))
    np.testing.assert_allclose(read_all(capture), VOLTS, atol=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(opened, encoding):
    capture = opened("t (\u00b5s),Sonde \u00e9\n" + rows("{i},{v}"), encoding)
    assert (capture.channels, capture.sample_rate) == (("Sonde \u00e9",), 1e6)
    np.testing.assert_allclose(read_all(capture), VOLTS, atol=1e-6)


@pytest.mark.parametrize(
    ("form", "tolerance"),
    [("%.2E", 1e-4), ("%.4e", 1e-7), ("%.5e", 1e-8), ("%.8f", 1e-8), ("%.6f", 1e-6)],
)
def test_rate_is_fitted_over_rounded_times(opened, form, tolerance):
    times = (np.arange(70_000) - 9000) / 7.3e7
    capture = opened("time,v\n" + "".join(form % t + ",1\n" for t in times))
    assert (capture.samples, capture.segments, capture.warnings) == (70_000, 1, ())
    assert capture.sample_rate == pytest.approx(7.3e7, rel=tolerance * 10)


def test_single_precision_times_are_one_segment(opened):
    times = (0.5 + np.arange(5000) * 1e-7).astype(np.float32)
    capture = opened("".join(f"{t:.9e},1\n" for t in times.tolist()))
    assert (capture.samples, capture.segments) == (5000, 1)
    assert capture.sample_rate == pytest.approx(1e7, rel=1e-5)


def test_times_overrule_a_header_that_is_out_of_date(opened):
    capture = opened("Sample Interval,1e-7\n" + PLAIN)
    assert capture.sample_rate == pytest.approx(RATE)
    assert "time column was used" in capture.warnings[0]


def test_uneven_times_give_no_rate(opened):
    capture = opened("time,v\n" + "".join(f"{1.05**i},1\n" for i in range(200)))
    assert (capture.channels, capture.sample_rate) == (("v",), None)
    assert "not evenly spaced" in capture.warnings[0]


def test_columns_without_time_are_all_channels(opened):
    capture = opened(rows("{v},{mv}"))
    assert (capture.channels, capture.sample_rate) == (("col1", "col2"), None)


def test_each_channel_may_have_its_own_time_column(opened):
    capture = opened("t,A,,t,B\n" + rows("{t},{v},,{t},{mv}"))
    assert capture.channels == ("A", "B")
    np.testing.assert_allclose(read_all(capture, "B"), VOLTS * 1e3, atol=1e-3)


def test_a_shorter_channel_is_kept(opened):
    lines = rows("{t},{v},{v}").splitlines()
    lines[50:] = [line[: line.rindex(",") + 1] for line in lines[50:]]
    capture = opened("\n".join(["t,A,B", *lines]))
    assert [capture.segment_samples(0, name) for name in "AB"] == [200, 50]


LINES = PLAIN.splitlines(keepends=True)


@pytest.mark.parametrize(
    ("text", "lengths"),
    [
        (PLAIN + rows("{t},{v}", 60), [200, 60]),
        (PLAIN + PLAIN, [200, 200]),
        ("".join(LINES[:51] + LINES[52:]), [50, 149]),
        ("".join(LINES[:21] + LINES[22:61] + LINES[62:91] + LINES[150:]), [20, 39, 29, 51]),
        ("Segments,4,SegmentSize,50\n" + PLAIN, [50] * 4),
    ],
    ids=["time restarts", "header repeats", "row lost", "rows lost", "stated"],
)
def test_segments_are_never_joined(opened, text, lengths):
    capture = opened(text)
    assert [capture.segment_samples(index) for index in range(capture.segments)] == lengths
    assert capture.sample_rate == pytest.approx(RATE, rel=1e-9)


@pytest.mark.parametrize(
    ("mark", "value"),
    [
        ("9.9E+37", 5),
        ("\u221e", 5),
        ("-Infinity", 1),
        ("OVER", 5),
        ("NaN", 3),
        ("", 3),
        ("#N/A", 3),
    ],
)
def test_marks(opened, mark, value):
    capture = opened(f"t,v\n0,1\n1,5\n2,3\n3,{mark}\n4,2\n")
    assert read_all(capture).tolist() == [1, 5, 3, value, 2]
    assert "over-range" in capture.warnings[0]


def test_a_blank_line_in_a_single_column_is_reported(opened):
    assert "blank lines" in opened(rows("{v}") + "\n" + rows("{v}")).warnings[0]


def test_a_first_row_without_its_time_is_not_taken_for_names(opened):
    capture = opened("time,rx\n,0.25\n" + rows("{t},{v}"))
    assert (capture.channels, capture.samples) == (("rx",), 201)


@pytest.mark.parametrize(("separator", "repeats"), [(",", 1), ("  ", 1), ("\t", 1), (", ", 1000)])
def test_a_row_vector_is_one_channel(opened, separator, repeats):
    values = np.tile(VOLTS, repeats)
    capture = opened(separator.join(map(str, values.tolist())) + "\n")
    np.testing.assert_allclose(read_all(capture), values, atol=1e-6)
    assert capture.warnings == ()


def test_a_footer_is_reported(opened):
    capture = opened(PLAIN + "End of data\n")
    assert capture.samples == 200
    assert "line 202" in capture.warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN + "oops\n" + rows("{t},{v}"), "line 202 should hold 2 numbers.*oops"),
        (PLAIN + "1e-4,0.5x\n", "line 202"),
        (PLAIN + "1e-4,0,5\n", "line 202"),
        ("time,v\n-1.05e-5,bad\n" + rows("{t},{v}"), "line 2 "),
        (rows("{t};{v}") + "1e-4;1,234\n", "line 201"),
        (rows("{v}") + "#####\n" + rows("{v}"), "line 201"),
        (PLAIN + "9.0e-", "truncated in line 202"),
        (rows("{t},{v:.4e}")[:-2], "truncated in its last number"),
        ("Record Length,1000\n" + PLAIN, "claims 1,000 samples, and it holds 200"),
        ("3,25\n1,5\n7,75\n", "decimal comma or two columns"),
        (commas(rows("{t:.7f},{v}")), "both the separator and the decimal mark"),
        (("1.5," * 20_000 + "\n") * 2, "several very long lines"),
        ("time,volts\n", "no rows of numbers"),
        ("v\n" + "1.5," * 200_000, "longer than the limit"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_text_names_the_cause(opened, text, cause):
    with pytest.raises(InputError, match=cause):
        opened(text)


def test_a_large_text_is_read_whole_with_progress(tmp_path):
    values = np.random.default_rng(3).normal(size=150_000).astype(np.float32)
    text = "".join(f"{i * 1e-9:.9e},{v:.9g}\r\n" for i, v in enumerate(values.tolist()))
    (tmp_path / "a.txt").write_bytes(text.encode())
    fractions = []
    capture = open_capture(tmp_path / "a.txt", progress=fractions.append)
    np.testing.assert_array_equal(read_all(capture), values)
    assert capture.sample_rate == 1e9
    assert len(fractions) > 2
    assert fractions[-1] == 1


@pytest.mark.parametrize("name", ["a.bin", "a.csv"])
def test_rohde_schwarz_rate_comes_from_the_settings_file(tmp_path, name):
    settings = SAMPLES["rohde & schwarz"].data if name == "a.bin" else b"Resolution:1e-006:\r\n"
    (tmp_path / name).write_bytes(settings)
    (tmp_path / "a.Wfm.csv").write_text(rows("{v}"))
    assert open_capture(tmp_path / "a.Wfm.csv").sample_rate == 1e6
