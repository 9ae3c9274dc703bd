import subprocess
import sys

import numpy as np
import pytest
from capture_samples import SAMPLES, A, B


def test_info_covers_all_segments_of_the_chosen_channel(fsofec, tmp_path):
    sample = SAMPLES["keysight bin"]
    result = fsofec("info", sample.write(tmp_path), "--channel", "2", "--json").json
    values = np.concatenate(sample.volts["2"])
    assert (result["format"], result["channels"]) == ("Keysight BIN", ["1", "2"])
    assert (result["samples"], result["segments"], result["sample_rate"]) == (48, 2, 1e6)
    assert [result[key] for key in ("min", "max", "mean")] == pytest.approx(
        [values.min(), values.max(), values.mean()]
    )


def test_info_asks_for_a_missing_rate(fsofec, tmp_path):
    np.array([1, np.inf, 2], "<f4").tofile(tmp_path / "a.dat")
    result = fsofec("info", "a.dat", "--sample-type", "float32")
    assert "--sample-rate" in result.stdout
    assert "over-range" in result.stderr
    assert "--sample-type" in fsofec("info", "a.dat", status=2).stderr


def test_convert_keeps_every_channel(fsofec, tmp_path):
    path = SAMPLES["rigol bin 1"].write(tmp_path)
    result = fsofec("convert", path, "-o", "b.npy", "--json")
    assert result.json["channels"] == ["1", "2"]
    assert "--sample-rate 1000000" in result.stderr
    np.testing.assert_array_equal(np.load(tmp_path / "b.npy"), np.column_stack([A, B]))
    assert "--channel" in fsofec("convert", path, "-o", "b.f32", status=2).stderr


def test_convert_never_joins_segments(fsofec, tmp_path):
    path = SAMPLES["keysight bin"].write(tmp_path)
    assert "--segment" in fsofec("convert", path, "-o", "b.csv", status=2).stderr
    fsofec("convert", path, "-o", "b.csv", "--segment", 2, "--channel", 1, "--sample-rate", 4)
    table = np.loadtxt(tmp_path / "b.csv", delimiter=",", skiprows=1)
    np.testing.assert_array_equal(table, np.column_stack([np.arange(20) / 4, B[:20]]))


def test_convert_does_not_replace_its_input(fsofec, tmp_path):
    path = SAMPLES["sigmf segments"].write(tmp_path)
    result = fsofec("convert", path, "-o", "a.sigmf-data", "--segment", 1, status=2)
    assert "also an input" in result.stderr


def test_replay_imports_no_heavy_library(tmp_path):
    script = (
        "import sys; from gnuradio.fsofec.captures import open_capture; open_capture(sys.argv[1]);"
        "print({'scipy', 'h5py', 'sigmf', 'RigolWFM'} & set(sys.modules))"
    )
    path = SAMPLES["sigmf segments"].write(tmp_path)
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True) == "set()\n"
