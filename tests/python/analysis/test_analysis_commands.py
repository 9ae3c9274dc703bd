"""`analyze`, and the reports of `analyze` and `rx`, from the command line."""

import base64
import io
from html.parser import HTMLParser

import h5py
import numpy as np
import pytest
from gnuradio.fsofec import load_link
from gnuradio.fsofec.analysis.analyze import analyze, choose_segments
from gnuradio.fsofec.analysis.outputs import check_outputs
from gnuradio.fsofec.errors import InputError
from gnuradio.fsofec.offline.recover import decode
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.report.codewords import gather
from gnuradio.fsofec.report.picture import received_picture
from lab import Bench, gamma_gamma
from PIL import Image
from scipy import special
from signals import keyed, no_progress, parts_of, prbs

MARKUP = "<img src=x onerror=alert(1)>$\\frac{$ &amp; ${title}"


class Report(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.sources += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data

    def images(self):
        assert all(source.startswith("data:image/") for source in self.sources)
        return [base64.b64decode(source.partition(",")[2]) for source in self.sources]


def picture_bytes(kind, side=40):
    pixels = np.random.default_rng(0).integers(0, 256, (side, side, 3), np.uint8)
    data = io.BytesIO()
    Image.fromarray(pixels).save(data, kind)
    return data.getvalue()


def test_a_real_capture_is_recovered_without_a_slip(fsofec, shared, tmp_path):
    capture = shared / "captures/nrz/10gbase-r_40GSps.f32"
    result = fsofec("analyze", capture, "--sample-rate", 40e9, "--bits", "b.npy", "--json").json
    bits = np.load(tmp_path / "b.npy")
    assert result["symbol_rate"] == pytest.approx(10.3124e9, abs=1e5)
    assert result["bits"] == len(bits) == pytest.approx(51560, abs=5)
    assert result["diagnosis"] == []
    # Every block of 66 bits starts with 01 or 10.
    assert any((bits[:-1] != bits[1:])[offset::66].all() for offset in range(66))


def test_a_saved_trace_replays_the_fading(fsofec, tmp_path):
    gain = gamma_gamma(np.random.default_rng(1), 200_000, 5000)
    gain /= gain.mean()
    np.save(tmp_path / "in.npy", keyed(prbs(15, len(gain)) * gain, 5, 20))
    options = ("--sample-rate", 50e6, "--json")
    result = fsofec("analyze", "in.npy", "--prbs", 15, "--save-trace", "t.csv", *options).json
    assert result["ber"] == result["bit_errors"] / result["bits"] < 0.01
    np.save(tmp_path / "steady.npy", np.ones(5 * len(gain), np.float32))
    fsofec("channel", "steady.npy", "-o", "out.npy", "--trace", "t.csv", *options)
    replayed = np.load(tmp_path / "out.npy")[::5]
    # The replay may start anywhere in the trace.
    lag = np.fft.irfft(np.fft.rfft(gain) * np.fft.rfft(replayed).conj()).argmax()
    assert np.std(np.roll(replayed, lag) - gain) < 0.1 * gain.std()


def test_another_sequence_is_named(fsofec, tmp_path):
    np.save(tmp_path / "in.npy", keyed(prbs(9, 5000), 4, 20))
    done = fsofec("analyze", "in.npy", "--sample-rate", 4, "--prbs", 7, "--json", status=1)
    assert done.json["bit_errors"] is None
    assert "They are PRBS9" in done.stderr


def test_segments_are_measured_apart(tmp_path):
    sent = prbs(15, 30000)
    pieces = [keyed(sent[first:][:4000], 5, 12, first)[first % 3 :] for first in (0, 9001, 20000)]
    parts = [parts_of(tmp_path, piece, 5.0, f"{i}.npy")[0] for i, piece in enumerate(pieces)]
    parts += parts_of(tmp_path, pieces[0][:20], 5.0)
    found = analyze(parts, no_progress, prbs_order=15).signal
    assert (found.bits, found.prbs.bits, found.prbs.slips) == (12000, 12000, 0)
    assert len(found.fading.traces) == 3
    assert choose_segments(parts, 2, needs_one=True) == [parts[1]]
    with pytest.raises(InputError, match="choose one with --segment"):
        choose_segments(parts, None, needs_one=True)
    with pytest.raises(InputError, match="no segment 5"):
        choose_segments(parts, 5, needs_one=False)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (dict(prbs_order=8), "one of 7, 9, 15, 23, 31"),
        (dict(symbol_rate=float("nan")), "positive number"),
        (dict(symbol_rate=1.25), "0.8 samples a symbol"),
    ],
)
def test_impossible_options_are_refused(tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        analyze(parts_of(tmp_path, np.zeros(10), 1.0), no_progress, **options)


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (("b.txt", None, None), "writes a .npy"),
        (("in.npy", None, None), "also an input"),
        (("b.npy", "b.npy", None), "of their own"),
        ((None, "t.wav", None), "rescale"),
        ((None, None, "absent/r.html"), "no folder"),
    ],
)
def test_bad_outputs_are_refused(tmp_path, names, words):
    (tmp_path / "in.npy").touch()
    with pytest.raises(InputError, match=words):
        bits, trace, report = (name and tmp_path / name for name in names)
        check_outputs([tmp_path / "in.npy"], bits, trace, None, report)


def test_markup_in_names_stays_text(fsofec, tmp_path):
    gain = gamma_gamma(np.random.default_rng(1), 100_000, 2000)
    with h5py.File(tmp_path / f"{MARKUP}.h5", "w") as file:
        channel = file.create_group(f"Waveforms/<script>{MARKUP}")
        channel.attrs["XInc"] = 2e-8
        channel[f"<script>{MARKUP}Data"] = keyed(prbs(15, len(gain)) * gain, 5, 16)
    fsofec("analyze", f"{MARKUP}.h5", "--report", "r.html")
    report = Report(tmp_path / "r.html")
    assert f"Analysis of {MARKUP}.h5" in report.text
    assert f"<script>{MARKUP}" in report.text
    assert "script" not in report.tags
    assert len(report.images()) == 11


@pytest.mark.parametrize("command", [["analyze"], ["rx", "-o", "out"]], ids=["analyze", "rx"])
def test_a_failure_is_explained_everywhere(fsofec, tmp_path, command):
    np.save(tmp_path / "in.npy", np.random.default_rng(0).standard_normal(200_000))
    options = ("--sample-rate", 50e6, "--report", "r.html", "--json")
    done = fsofec(*command, "in.npy", *options, status=1)
    (finding,) = done.json["diagnosis"]
    assert finding.startswith("Noise alone: 200,000 samples")
    assert finding in done.stderr
    assert finding in Report(tmp_path / "r.html").text


def test_the_rx_report_shows_the_picture_and_the_errors(fsofec, tmp_path, slots_of):
    sent = picture_bytes("PNG")
    (tmp_path / "sent").write_bytes(sent)
    bench = Bench(fading=True, snr_db=12, loops=3, start=5000)
    np.save(tmp_path / "in.npy", bench.capture(slots_of(load_link(), sent)))
    options = ("--sample-rate", 50e6, "--reference", "sent", "--report", "r.html", "--json")
    assert fsofec("rx", "in.npy", "-o", "out", *options).json["diagnosis"] == []
    report = Report(tmp_path / "r.html")
    assert report.images()[0] == sent
    for words in ("is complete", "BER before decoding", "BER after decoding", "BLER against"):
        assert words in report.text


def test_the_ber_before_decoding_matches_theory(tmp_path, slots_of):
    link, snr_db = load_link(), 9
    parts = parts_of(tmp_path, keyed(slots_of(link, bytes(6000)), 5, snr_db), 50e6)
    reception = Reception(link, keep_details=True)
    decode(reception, parts, lambda _: None)
    words = gather(reception, parts, None)
    expected = words.right.sum() * link.n * special.ndtr(-np.sqrt(10 ** (snr_db / 10) / 2))
    assert words.right.sum() == 60
    # Four standard deviations, and 3% for the estimated threshold.
    limit = 4 * expected**0.5 + 0.03 * expected
    assert words.corrected_bits[words.right].sum() == pytest.approx(expected, abs=limit)


def test_a_complete_rx_loads_no_analysis(fsofec, tmp_path, slots_of, monkeypatch):
    np.save(tmp_path / "in.npy", Bench().capture(slots_of(load_link(), b"x")))
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    imports = fsofec("rx", "in.npy", "-o", "out").stderr
    assert "fsofec.receive.reception" in imports
    assert "fsofec.analysis" not in imports and "matplotlib" not in imports


def test_only_raster_pictures_are_shown_and_large_ones_reduced():
    def shown(data):
        return received_picture(np.frombuffer(data, np.uint8), complete=True)

    for kind in ("PNG", "JPEG", "GIF", "BMP"):
        assert shown(picture_bytes(kind)).media_type == f"image/{kind.lower()}"
    svg = b'<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>'
    for data in (svg, b"", b"BM is how this text starts, and it is long", b"\x89PNG\r\n\x1a\n"):
        assert shown(data) is None
    assert Image.open(io.BytesIO(shown(picture_bytes("BMP", 1500)).data)).size == (1000, 1000)
