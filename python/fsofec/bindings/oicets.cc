#include <gnuradio/fsofec/blocks/oicets.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

constexpr const char* kPpmSlicerDoc =
    R"(A block that turns pairs of 2-PPM slots into soft bits.

The input is a float32 for each slot, as from clock_recovery. The output is the difference
within each pair, as a float32 that is positive for 1.

Args:
    find_timing (default True): If true, it works out which slots belong together. Turn it off
        for a repeater's downlink, where a wrong pairing only inverts the bits.)";

constexpr const char* kRepeaterDoc =
    R"doc(
A block that simulates the OICETS satellite, which decides the uplink's bits and resends them.

It makes a hard decision on each 2-PPM symbol, reads that decision at each tick of an
independent downlink clock, and sends it as 2-PPM. The input is float32 samples, and the output
a float32 intensity from 0 to 1.

Args:
    sample_rate: The input's samples per second.
    bit_rate: The uplink's bits per second.
    downlink_sample_rate: The output's samples per second.
    downlink_bit_rate: The downlink's bits per second. It is at least twice the uplink's, and
        need not be a whole multiple of it.
)doc";

Array<float> decide(PpmSoftDecider& decider, const Array<float>& soft_bits) {
    Array<float> llrs(soft_bits.size());
    const auto in = view(soft_bits);
    const auto out = writable(llrs);
    {
        const py::gil_scoped_release release;
        decider.decide(in, out);
    }
    return llrs;
}

Array<float> with_errors(const Array<float>& llrs, double error_rate) {
    Array<float> softened(llrs.size(), llrs.data());
    allow_for_errors(writable(softened), error_rate);
    return softened;
}

void bind_classes(py::module_& module) {
    module.attr("HEADER") = kOicetsHeader;
    module.attr("PILOT") = kOicetsPilot;
    module.attr("PAYLOADS_PER_PILOT") = kOicetsPayloadsPerPilot;
    py::class_<OicetsFramer>(module, "Framer")
        .def(py::init<size_t, size_t>(), "mode"_a, "payload"_a)
        .def("process", &streamed<OicetsFramer, uint8_t, uint8_t>, "bits"_a, "last"_a = true);
    py::class_<Repeater>(module, "Repeater")
        .def(py::init<double, double, double, double>())
        .def("process", &streamed<Repeater, float, float>, "samples"_a, "last"_a = true);
    py::class_<PpmSoftDecider>(module, "SoftDecider")
        .def(py::init<double>(), "error_rate"_a)
        .def("decide", &decide, "soft_bits"_a);
    module.def("allow_for_errors", &with_errors, "llrs"_a, "error_rate"_a);
}

void bind_oicets(py::module_& module) {
    bind_classes(module);
    Block<oicets_framer>(module, "framer").def(py::init([](size_t mode, size_t payload) {
        return oicets_framer::make("fsofec_oicets_framer", 1, mode, payload);
    }));
    Block<ppm_slicer>(module, "ppm_slicer", kPpmSlicerDoc)
        .def(py::init([](bool find_timing) {
                 return ppm_slicer::make("fsofec_ppm_slicer", 0.5, find_timing);
             }),
             "find_timing"_a = true);
    Block<repeater>(module, "repeater", kRepeaterDoc)
        .def(py::init([](double rate, double bit_rate, double out_rate, double out_bit_rate) {
                 return repeater::make("fsofec_repeater", out_rate / rate, rate, bit_rate, out_rate,
                                       out_bit_rate);
             }),
             "sample_rate"_a, "bit_rate"_a, "downlink_sample_rate"_a, "downlink_bit_rate"_a);
    Block<oicets_deframer>(module, "deframer")
        .def(py::init(&oicets_deframer::make), "payloads"_a, "error_rate"_a)
        .def("locked", &oicets_deframer::locked)
        .def("best_correlation", &oicets_deframer::best_correlation)
        .def("pilot_counts", [](oicets_deframer& block) {
            const PilotCounts counts = block.pilot_counts();
            return std::pair(counts.bits, counts.errors);
        });
}

const Submodule submodule("oicets", &bind_oicets);

}  // namespace
}  // namespace gr::fsofec::python
