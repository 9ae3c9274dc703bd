"""CCSDS 142.0-B-1, High Photon Efficiency: serially concatenated PPM, for counting photons."""

from ...registry import Benchmark, Scheme

SCHEME = Scheme(
    formats=(("ppm", "ccsds-hpe"),),
    public_names={
        "blocks": "ScppmCode ScppmEncoder ScppmDecoder scppm_encoder scppm_decoder "
        "hpe_framer ppm_mapper hpe_demodulator TimeTagSource"
    },
    benchmarks=(Benchmark("ccsds-hpe", 0.0, stages=("demodulator",)),),
    time_tag_link="ccsds-hpe",
)
