#include <gnuradio/fsofec/blocks/hpe.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

constexpr const char* kPpmMapperDoc =
    R"(A block that turns PPM symbols into slots, with guard slots.

The input is a uint8 for each symbol, from 0 to order - 1. The output is a uint8 for each slot:
1 in the symbol's slot and 0 in the others, and then order / 4 guard slots of 0.

Args:
    order (default 16): The slots in a symbol without its guard, a power of two from 4 to 256.)";

void bind_classes(py::module_& module) {
    py::class_<HpeFormat>(module, "Format")
        .def(py::init<size_t, size_t, size_t, size_t>(), "order"_a, "repeat"_a, "rows"_a, "step"_a)
        .def_property_readonly("marker", &HpeFormat::marker)
        .def_property_readonly("symbol_slots", &HpeFormat::symbol_slots)
        .def_property_readonly("frame_slots", &HpeFormat::frame_slots)
        .def_property_readonly("delay", &HpeFormat::delay);
    py::class_<HpeFramer>(module, "Framer")
        .def(py::init<const HpeFormat&>(), "format"_a)
        .def("process", &streamed<HpeFramer, uint8_t, uint8_t>, "bits"_a, "last"_a = true);
    py::class_<PpmMapper>(module, "Mapper")
        .def(py::init<size_t>(), "order"_a)
        .def("process", &streamed<PpmMapper, uint8_t, uint8_t>, "symbols"_a, "last"_a = true);
    py::class_<PulseShape>(module, "PulseShape")
        .def_readonly("width", &PulseShape::width)
        .def_readonly("jitter", &PulseShape::jitter)
        .def_readonly("dead_time", &PulseShape::dead_time)
        .def_readonly("gain", &PulseShape::gain);
    py::class_<HpeStatus>(module, "Status")
        .def_readonly("clock", &HpeStatus::clock)
        .def_readonly("markers", &HpeStatus::markers)
        .def_readonly("slot_means", &HpeStatus::slot_means)
        .def_readonly("pulse", &HpeStatus::pulse);
}

void bind_hpe(py::module_& module) {
    bind_classes(module);
    Block<hpe_framer>(module, "framer").def(py::init([](const HpeFormat& format) {
        return hpe_framer::make("fsofec_hpe_framer", static_cast<double>(format.repeat()), format);
    }));
    Block<ppm_mapper>(module, "ppm_mapper", kPpmMapperDoc)
        .def(py::init([](size_t order) {
                 return ppm_mapper::make("fsofec_ppm_mapper", 1.25 * static_cast<double>(order),
                                         order);
             }),
             "order"_a = 16);
    Block<hpe_demodulator>(module, "demodulator")
        .def(py::init(&hpe_demodulator::make), "format"_a, "samples_per_slot"_a, "time_tags"_a)
        .def("locked", &hpe_demodulator::locked)
        .def("status", &hpe_demodulator::status)
        .def("best_correlation",
             [](hpe_demodulator& block) { return block.status().best_correlation; });
}

const Submodule submodule("hpe", &bind_hpe);

}  // namespace
}  // namespace gr::fsofec::python
