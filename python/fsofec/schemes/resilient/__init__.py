"""OOK with long codes, spread over many fades by a convolutional interleaver."""

from ...registry import Benchmark, Candidate, Scheme

SCHEME = Scheme(
    formats=(("ook", "resilient"),),
    public_names={
        "blocks": "resilient_packer resilient_unpacker resilient_decoder",
        "modem.block": "Modem",
    },
    candidates=(Candidate("resilient", rank=0),),
    benchmarks=(Benchmark("resilient", 6.0, 0.2, ("smoothed CSI", "headers and deinterleaver")),),
)
