"""Real-valued OFDM for intensity modulation."""

from ...registry import PLAIN_LAYOUT, Benchmark, Scheme

SCHEME = Scheme(
    formats=(("ofdm", PLAIN_LAYOUT),),
    public_names={"blocks": "OfdmFormat ofdm_modulator ofdm_demodulator front_end OfdmChannel"},
    benchmarks=(Benchmark("indoor-ofdm", 15.0, stages=("demodulator",)),),
)
