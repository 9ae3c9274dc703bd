#include <gnuradio/fsofec/blocks/resilient.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

void bind_classes(py::module_& module) {
    module.attr("HEADER") = kResilientHeader;
    module.attr("MAX_DEPTH") = DelayLines::kMaxDepth;
    py::class_<ResilientPacker>(module, "Packer")
        .def(py::init<size_t, size_t, size_t>(), "length"_a, "depth"_a, "mode"_a)
        .def("process", &streamed<ResilientPacker, uint8_t, uint8_t>, "bits"_a, "last"_a = true);
    py::class_<ConvolutionalInterleaver>(module, "Interleaver")
        .def(py::init<size_t, size_t>(), "length"_a, "depth"_a)
        .def("process", &streamed<ConvolutionalInterleaver, uint8_t, uint8_t>, "bits"_a,
             "last"_a = true);
    py::class_<ConvolutionalDeinterleaver>(module, "Deinterleaver")
        .def(py::init<size_t, size_t>(), "length"_a, "depth"_a)
        .def("process", &streamed<ConvolutionalDeinterleaver, float, float>, "llrs"_a,
             "last"_a = true);
    py::class_<StreamRecord>(module, "StreamRecord")
        .def_readonly("frames", &StreamRecord::frames)
        .def_readonly("amplitude", &StreamRecord::amplitude)
        .def_readonly("square_amplitude", &StreamRecord::square_amplitude)
        .def_readonly("noise_variance", &StreamRecord::noise_variance)
        .def_readonly("depth", &StreamRecord::depth)
        .def_readonly("trace_position", &StreamRecord::trace_position)
        .def_readonly("steps_per_frame", &StreamRecord::steps_per_frame)
        .def_property_readonly("trace", [](const StreamRecord& r) { return to_array(r.trace); });
}

template <class Wrapped>
void bind_delay_block(py::module_& module, const char* name) {
    Block<Wrapped>(module, name)
        .def(py::init([name](size_t length, size_t depth) {
                 return Wrapped::make(std::string("fsofec_") + name, 1, length, depth);
             }),
             "length"_a, "depth"_a);
}

void bind_resilient(py::module_& module) {
    bind_classes(module);
    bind_delay_block<convolutional_interleaver>(module, "convolutional_interleaver");
    bind_delay_block<convolutional_deinterleaver>(module, "convolutional_deinterleaver");
    Block<resilient_packer>(module, "packer")
        .def(py::init([](size_t length, size_t depth, size_t mode) {
            return resilient_packer::make("fsofec_resilient_packer", 1, length, depth, mode);
        }));
    Block<resilient_unpacker>(module, "unpacker")
        .def(py::init(&resilient_unpacker::make), "length"_a, "period"_a, "modes"_a,
             "keeps_trace"_a = true)
        .def("record", &resilient_unpacker::record);
}

const Submodule submodule("resilient", &bind_resilient);

}  // namespace
}  // namespace gr::fsofec::python
