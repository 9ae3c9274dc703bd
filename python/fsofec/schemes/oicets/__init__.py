"""2-PPM in the frames of the OICETS experiment, direct or through the satellite's repeater."""

from ...registry import Benchmark, Candidate, Scheme

_MODES = ("oicets-1", "oicets-2", "oicets-3")
_DOWNLINK = ("waveform.repeater=true",)

SCHEME = Scheme(
    formats=(("ppm", "oicets"),),
    public_names={"blocks": "oicets_framer oicets_deframer oicets_decoder ppm_slicer repeater"},
    candidates=(
        Candidate("oicets-1", variants=_MODES),
        Candidate("oicets-1", _DOWNLINK, rank=20, variants=_MODES),
    ),
    benchmarks=(
        Benchmark("oicets-1", 6.0, stages=("PPM slicer", "deframer and CSI")),
        Benchmark("oicets-1", -4.0, overrides=_DOWNLINK, label="oicets-1 downlink"),
    ),
)
