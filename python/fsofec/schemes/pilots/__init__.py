"""OOK, 2-PPM or BPSK in frames with a preamble, pilots and a block interleaver."""

from ...registry import PLAIN_LAYOUT, Benchmark, Candidate, Scheme

SCHEME = Scheme(
    formats=(("ook", PLAIN_LAYOUT), ("ppm", PLAIN_LAYOUT), ("bpsk", PLAIN_LAYOUT)),
    # They come before the link that shares their preamble and has no CRC.
    candidates=(Candidate("terrestrial-polar", rank=1), Candidate("terrestrial-ldpc", rank=2)),
    benchmarks=(
        Benchmark(
            "terrestrial-polar",
            14.0,
            0.2,
            ("front end", "frame sync", "tracking CSI", "deinterleaver"),
        ),
        Benchmark("terrestrial-polar", 3.6),
        Benchmark("terrestrial-ldpc", 14.0, 0.2),
        Benchmark("strong-turbulence", 14.0, 0.2),
        Benchmark("sdr", 14.0),
        Benchmark("sound-card", 14.0),
    ),
)
