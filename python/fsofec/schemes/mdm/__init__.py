"""Coherent DP-QPSK on several spatial modes."""

from ...registry import PLAIN_LAYOUT, Benchmark, Scheme

SCHEME = Scheme(
    formats=(("dp-qpsk", PLAIN_LAYOUT),),
    public_names={
        "blocks": "MimoDetector MimoCaptureSource mimo_channel mimo_sync mimo_detector",
        "coupling": "coupling_matrix",
        "screens": "PhaseScreens",
    },
    short_keys={"r0": "channel.r0"},
    benchmarks=(Benchmark("mdm-6x12", 15.0), Benchmark("mdm-10x12", 15.0)),
)
