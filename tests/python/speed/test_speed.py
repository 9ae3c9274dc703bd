"""`fsofec bench` does the work that it times. No test looks at a speed."""

import pytest
from gnuradio.fsofec.registry import built_in_links
from gnuradio.fsofec.speed import decoders, gr_fec, links, stages
from gnuradio.fsofec.speed.cases import chosen


def test_the_json_has_the_error_rate_beside_the_speed(fsofec):
    words = ["decoder SC batches", "gr-fec SC", "resilient smoothed", "link oicets-1, 6"]
    found = fsofec("bench", *words, "--runs", 1, "--json").json
    results = found["results"]
    assert [result["group"] for result in results] == ["decoder"] * 2 + ["gr-fec", "stage", "link"]
    assert all(result["speed"] > 0 for result in results)
    # SC loses about 6e-3 of these codewords.
    assert all(0 < result["frame_error_rate"] < 0.02 for result in results[:3])
    assert results[3]["frame_error_rate"] is None and results[4]["frame_error_rate"] == 0


def test_gr_fecs_ldpc_decoder_is_fed_what_it_can_decode():
    work = chosen(gr_fec.cases(), ["ldpc"])[0].prepare()
    work.run()
    assert work.error_rate() == 0


def test_every_kind_of_link_and_decoder_has_a_benchmark():
    names = " ".join(case.name for group in (decoders, stages, links) for case in group.cases())
    assert all(name in names for name in built_in_links().keys() - {"oicets-2", "oicets-3"})
    assert all(name in names for name in ("layered", "sum-product", "quantized", "staircase"))


@pytest.mark.parametrize(
    ("words", "message"), [(["turbo"], "--list"), (["--instruction-set", "MMX"], "MMX")]
)
def test_bad_usage_is_named(fsofec, words, message):
    assert message in fsofec("bench", *words, status=2).stderr
