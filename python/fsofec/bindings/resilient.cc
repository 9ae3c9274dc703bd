#include <gnuradio/fsofec/blocks/resilient.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

constexpr const char* kConvolutionalInterleaverDoc =
    R"(A block that spreads each codeword over many frames, with delay lines.

Input and output are bits, one a byte (uint8), and a frame is as long as a codeword. At the
start and the end of a stream, places that have no codeword hold the value 2, which a modulator
sends as 0. A finite stream grows by depth - 1 frames. Tags do not pass.

Args:
    length: The bits in a codeword, up to 65536.
    depth: The frames over which a codeword is spread, at most 4096 and at most the length.)";

constexpr const char* kConvolutionalDeinterleaverDoc =
    R"(A block that undoes `convolutional_interleaver` on LLRs.

Input and output are float32. The input must begin with the stream's first frame and miss none.
LLRs are stored in 8 bits, in steps of 1/8. Tags do not pass.

Args:
    length: The bits in a codeword, as in the interleaver.
    depth: The frames over which a codeword is spread, as in the interleaver.)";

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
void bind_delay_block(py::module_& module, const char* name, const char* doc) {
    Block<Wrapped>(module, name, doc)
        .def(py::init([name](size_t length, size_t depth) {
                 return Wrapped::make(std::string("fsofec_") + name, 1, length, depth);
             }),
             "length"_a, "depth"_a);
}

void bind_resilient(py::module_& module) {
    bind_classes(module);
    bind_delay_block<convolutional_interleaver>(module, "convolutional_interleaver",
                                                kConvolutionalInterleaverDoc);
    bind_delay_block<convolutional_deinterleaver>(module, "convolutional_deinterleaver",
                                                  kConvolutionalDeinterleaverDoc);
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
