"""Files saved by real instruments, against values that were checked independently."""

import json
from dataclasses import asdict

import numpy as np
import pytest
from gnuradio.fsofec.captures import open_capture
from gnuradio.fsofec.captures.summary import summarize

FILES = """
keysight/dual.bin keysight/keysight1.h5 keysight/scope_0.csv layouts/segment_header.txt
layouts/side_header.csv lecroy/pulse.trc lecroy/pulse_sequence.trc picoscope/picoscope_1ch.mat
picoscope/picoscope_8ch_ger_comma_decimal.csv rigol/DHO824-ch1.bin rigol/DHO824-ch1.wfm
rigol/DS2072A-9.csv rigol/DS2072A-9.wfm rohde_schwarz/rs_rtp_02.Wfm.bin
rohde_schwarz/rs_rtp_02.Wfm.csv rohde_schwarz/rs_rtp_02.bin rohde_schwarz/rs_rtp_04.Wfm.bin
rohde_schwarz/rs_rtp_04.Wfm.csv rohde_schwarz/rs_rtp_04.bin siglent/usr_wf_data_0.bin
sigmf/sigmf_logo.sigmf-data sigmf/sigmf_logo.sigmf-meta tektronix/analog_waveform.csv
tektronix/analog_waveform.wfm tektronix/example.isf
"""


@pytest.mark.parametrize("name", FILES.split())
def test_real_file_gives_its_known_values(shared, name):
    if name.startswith("rigol") and name.endswith(".wfm"):
        pytest.importorskip("RigolWFM")
    known = json.loads((shared / "captures/expected.json").read_text())
    expected = known[known[name].get("companion_of", name)]
    capture = open_capture(shared / "captures" / name)
    summary = summarize(capture)
    # That file holds no channel name: the known one is from its CSV twin.
    if name != "tektronix/analog_waveform.wfm":
        assert list(capture.channels) == expected["channels"]
    assert (capture.samples, capture.segments) == (expected["samples"], expected["segments"])
    # Fifteen rounded times fix a rate no better than this.
    tolerance = 1e-4 if capture.samples == 15 else 1e-7
    assert capture.sample_rate == pytest.approx(expected["sample_rate"], rel=tolerance)
    close = {"rtol": 1e-5, "atol": 1e-5 * (expected["max"] - expected["min"])}
    np.testing.assert_allclose(next(capture.chunks())[:5], expected["first5"], **close)
    for key in ("min", "max", "mean"):
        np.testing.assert_allclose(getattr(summary, key), expected[key], **close)
    assert capture.warnings == ()


def test_real_raw_samples(shared):
    capture = open_capture(shared / "captures/nrz/10gbase-r_40GSps.f32")
    assert (capture.samples, capture.sample_rate) == (200_003, None)


def test_files_in_the_form_of_real_ones_give_their_right_values(shared):
    folder, checked = shared / "faults", 0
    for case in json.loads((folder / "expected.json").read_text())["cases"]:
        if not isinstance(right := case["right"], dict) or case["id"] == "two-rows-csv":
            continue
        channel = case["command"].partition("--channel ")[2].split(" ")[0] or None
        found = asdict(summarize(open_capture(folder / case["files"][0]), channel))
        assert list(found["channels"]) == right.get("channels", list(found["channels"]))
        for key in right.keys() - {"note", "channels"}:
            assert found[key] == (right[key] and pytest.approx(right[key], rel=1e-5)), (
                case["id"],
                key,
            )
        checked += 1
    assert checked >= 13
