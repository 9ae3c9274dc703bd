"""A scheme from outside the package, unlike any within it: 4-PPM onto a photon counter.

It has no SNR, no clock recovery and no LLRs. Its decoder takes the count in each slot.
"""

from gnuradio.fsofec.registry import PLAIN_LAYOUT, Benchmark, Scheme

SCHEME = Scheme(
    formats=(("4-ppm", PLAIN_LAYOUT),),
    benchmarks=(Benchmark("toy", 12.0, stages=("frame finder",)),),
)
