#include <gnuradio/fsofec/blocks/sda.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

Array<uint8_t> one_frame(const SdaFramer& framer, const Array<uint8_t>& fields,
                         const Array<uint8_t>& body) {
    std::vector<uint8_t> bits;
    framer.frame(view(fields), view(body), bits);
    return to_array(std::move(bits));
}

void bind_classes(py::module_& module) {
    module.attr("LEAD") = kSdaPreamble + kSdaHeader;
    module.attr("BODIES") = kSdaBodies;
    module.attr("SCRAMBLERS") = kSdaScramblers;
    py::class_<SdaReading>(module, "Reading")
        .def(py::init([](uint16_t scrambler, bool starts_with_175, size_t packing) {
            require(packing < kSdaPackings, "there is no packing ", packing);
            return SdaReading{scrambler, starts_with_175, static_cast<SdaPacking>(packing)};
        }))
        .def_readonly("scrambler", &SdaReading::scrambler)
        .def_readonly("starts_with_175", &SdaReading::starts_with_175)
        .def_property_readonly("packing",
                               [](const SdaReading& own) { return static_cast<int>(own.packing); });
    py::class_<SdaHeard>(module, "Heard")
        .def_readonly("frames", &SdaHeard::frames)
        .def_readonly("headers", &SdaHeard::headers)
        .def_readonly("reading", &SdaHeard::reading)
        .def_readonly("knows_packing", &SdaHeard::knows_packing);
    py::class_<SdaFramer>(module, "Framer")
        .def(py::init<const SdaReading&, size_t, bool>())
        .def("frame", &one_frame, "fields"_a, "body"_a)
        .def("process", &streamed<SdaFramer, uint8_t, uint8_t>, "bits"_a, "last"_a = true);
}

void bind_sda(py::module_& module) {
    bind_classes(module);
    Block<sda_framer>(module, "framer")
        .def(py::init([](const SdaReading& reading, size_t rate, bool inverts) {
            return sda_framer::make("fsofec_sda_framer", 1.1, reading, rate, inverts);
        }));
    Block<sda_deframer>(module, "deframer")
        .def(py::init(&sda_deframer::make))
        .def("locked", &sda_deframer::locked)
        .def("heard", &sda_deframer::heard)
        .def("best_correlation",
             [](sda_deframer& block) { return block.heard().best_correlation; });
}

const Submodule submodule("sda", &bind_sda);

}  // namespace
}  // namespace gr::fsofec::python
