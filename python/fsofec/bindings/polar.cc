#include <gnuradio/fsofec/fec/polar.h>
#include <gnuradio/fsofec/fec/polar_genie.h>

#include "common.h"

namespace gr::fsofec::python {
namespace {

template <double PolarGenie::BitChannel::*Field>
Array<double> of_each_channel(const PolarGenie& genie) {
    std::vector<double> values;
    for (const auto& channel : genie.channels()) values.push_back(channel.*Field);
    return to_array(std::move(values));
}

py::dict counts_of(const PolarDecoder& decoder) {
    const InterFrameCounts counts = decoder.counts();
    return py::dict("m1"_a = counts.m1, "m2"_a = counts.m2, "m3"_a = counts.m3,
                    "rescued"_a = counts.rescued, "retries"_a = counts.retries);
}

void bind_genie(py::module_& module) {
    using Channel = PolarGenie::BitChannel;
    py::class_<PolarGenie>(module, "PolarGenie")
        .def(py::init<size_t, bool>(), "n"_a, "bit_reversed"_a)
        .def(
            "observe",
            [](PolarGenie& genie, const Array<float>& llrs, const Array<uint8_t>& sent) {
                genie.observe(view(llrs), view(sent));
            },
            "llrs"_a, "sent"_a)
        .def_property_readonly("errors", &of_each_channel<&Channel::errors>)
        .def_property_readonly("soft_errors", &of_each_channel<&Channel::soft_errors>)
        .def_property_readonly("least_margins", &of_each_channel<&Channel::least_margin>);
}

}  // namespace

void bind_polar(py::module_& module) {
    py::class_<PolarCode>(module, "PolarCode")
        .def(py::init<size_t, std::vector<uint32_t>, const Crc&, bool, bool, std::vector<uint32_t>,
                      std::vector<uint32_t>>(),
             "n"_a, "positions"_a, "crc"_a = Crc(), "systematic"_a = false,
             "bit_reversed"_a = false, "shared"_a = py::tuple(), "carriers"_a = py::tuple())
        .def("__repr__",
             [](const PolarCode& code) {
                 return py::str("polar ({}, {})").format(code.n(), code.k());
             })
        .def_property_readonly("n", &PolarCode::n)
        .def_property_readonly("k", &PolarCode::k)
        .def_property_readonly("positions", &PolarCode::positions)
        .def_property_readonly("shared", &PolarCode::shared)
        .def_property_readonly("carriers", &PolarCode::carriers);
    Shared<PolarEncoder, Encoder>(module, "PolarEncoder")
        .def(py::init<const PolarCode&>(), "code"_a);
    Shared<PolarDecoder, Decoder>(module, "PolarDecoder")
        .def(py::init<const PolarCode&, size_t, bool, bool>(), "code"_a, "list_size"_a = 32,
             "adaptive"_a = true, "skip_hopeless"_a = false)
        .def("counts", &counts_of, "How often an inter-frame code was decoded in each mode.");
    bind_genie(module);
}

}  // namespace gr::fsofec::python
