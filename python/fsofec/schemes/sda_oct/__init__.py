"""The waveform of the Space Development Agency's Optical Communications Terminal."""

from ...registry import Benchmark, Candidate, Scheme

SCHEME = Scheme(
    formats=(("ook", "sda-oct"),),
    public_names={"blocks": "sda_encoder sda_framer sda_deframer sda_decoder"},
    candidates=(Candidate("sda-oct"), Candidate("sda-oct", ("waveform.line_code=manchester",), 20)),
    benchmarks=(Benchmark("sda-oct", 8.0, stages=("deframer and CSI",)),),
)
