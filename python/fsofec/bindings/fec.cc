#include <gnuradio/fsofec/fec/ldpc.h>
#include <gnuradio/fsofec/fec/polar.h>
#include <gnuradio/fsofec/fec/polar_genie.h>
#include <gnuradio/fsofec/fec/uncoded.h>

#include "common.h"

namespace gr::fsofec::python {
namespace {

template <class T, class... Base>
using Shared = py::class_<T, Base..., std::shared_ptr<T>>;

Array<uint8_t> encode(Encoder& encoder, const Array<uint8_t>& words) {
    auto codewords = new_rows<uint8_t>(batch_shape(words, encoder.k(), "bits"), encoder.n());
    const auto in = view(words);
    const auto out = writable(codewords);
    uint8_t any = 0;
    for (const uint8_t bit : in) any |= bit;
    require(any <= 1, "the encoder takes one bit a byte: unpack bytes first");
    {
        const py::gil_scoped_release release;
        encoder.encode(in, out);
    }
    return codewords;
}

py::tuple decode(Decoder& decoder, const Array<float>& llrs) {
    const auto shape = batch_shape(llrs, decoder.n(), "LLRs");
    auto words = new_rows<uint8_t>(shape, decoder.k());
    Array<uint8_t> codes(shape);
    std::vector<Verdict> verdicts(codes.size());
    const auto in = view(llrs);
    const auto out = writable(words);
    {
        const py::gil_scoped_release release;
        decoder.decode(in, out, verdicts);
    }
    std::transform(verdicts.begin(), verdicts.end(), codes.mutable_data(),
                   [](Verdict verdict) { return static_cast<uint8_t>(verdict); });
    return py::make_tuple(words, codes);
}

void bind_bases(py::module_& module) {
    py::class_<Crc>(module, "Crc", "A CRC over bits; the polynomial includes its leading term.")
        .def(py::init<>())
        .def(py::init<uint64_t, uint32_t, uint32_t>(), "polynomial"_a, "initial"_a = 0,
             "final_xor"_a = 0)
        .def_property_readonly("width", &Crc::width)
        .def(
            "compute",
            [](const Crc& crc, const Array<uint8_t>& bits) { return crc.compute(view(bits)); },
            "bits"_a);
    Shared<Encoder>(module, "Encoder")
        .def_property_readonly("n", &Encoder::n)
        .def_property_readonly("k", &Encoder::k)
        .def("encode", &encode, "words"_a, "Bits of shape (..., k) to codewords (..., n).");
    Shared<Decoder>(module, "Decoder")
        .def_property_readonly("n", &Decoder::n)
        .def_property_readonly("k", &Decoder::k)
        .def("decode", &decode, "llrs"_a,
             "LLRs of shape (..., n), positive for 1, to bits (..., k) and verdicts (...).");
    Shared<UncodedEncoder, Encoder>(module, "UncodedEncoder")
        .def(py::init<size_t, const Crc&>(), "k"_a, "crc"_a);
    Shared<UncodedDecoder, Decoder>(module, "UncodedDecoder")
        .def(py::init<size_t, const Crc&>(), "k"_a, "crc"_a);
}

void bind_polar(py::module_& module) {
    py::class_<PolarCode>(module, "PolarCode")
        .def(py::init<size_t, std::vector<uint32_t>, const Crc&, bool, bool>(), "n"_a,
             "positions"_a, "crc"_a = Crc(), "systematic"_a = false, "bit_reversed"_a = false)
        .def("__repr__",
             [](const PolarCode& code) {
                 return py::str("polar ({}, {})").format(code.n(), code.k());
             })
        .def_property_readonly("n", &PolarCode::n)
        .def_property_readonly("k", &PolarCode::k)
        .def_property_readonly("positions", &PolarCode::positions);
    Shared<PolarEncoder, Encoder>(module, "PolarEncoder")
        .def(py::init<const PolarCode&>(), "code"_a);
    Shared<PolarDecoder, Decoder>(module, "PolarDecoder")
        .def(py::init<const PolarCode&, size_t, bool, bool>(), "code"_a, "list_size"_a = 32,
             "adaptive"_a = true, "skip_hopeless"_a = false);
}

template <double PolarGenie::BitChannel::*Field>
Array<double> of_each_channel(const PolarGenie& genie) {
    std::vector<double> values;
    for (const auto& channel : genie.channels()) values.push_back(channel.*Field);
    return to_array(std::move(values));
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

void bind_ldpc(py::module_& module) {
    py::class_<LdpcCode>(module, "LdpcCode")
        .def(py::init<size_t, LdpcCode::Checks, const Crc&>(), "n"_a, "checks"_a, "crc"_a = Crc())
        .def("__repr__",
             [](const LdpcCode& code) {
                 return py::str("LDPC ({}, {})").format(code.n(), code.k());
             })
        .def_property_readonly("n", &LdpcCode::n)
        .def_property_readonly("k", &LdpcCode::k)
        .def_property_readonly("checks", &LdpcCode::checks)
        .def_property_readonly("positions", &LdpcCode::positions);
    Shared<LdpcEncoder, Encoder>(module, "LdpcEncoder").def(py::init<const LdpcCode&>(), "code"_a);
    Shared<LdpcDecoder, Decoder>(module, "LdpcDecoder")
        .def(py::init([](const LdpcCode& code, const std::string& decoder, size_t iterations,
                         bool skip_hopeless) {
                 const auto algorithm =
                     choose<LdpcAlgorithm>(decoder, "decoder", {"sum-product", "layered"});
                 return std::make_shared<LdpcDecoder>(code, algorithm, iterations, skip_hopeless);
             }),
             "code"_a, "decoder"_a = "sum-product", "iterations"_a = 50, "skip_hopeless"_a = false);
}

}  // namespace

void bind_fec(py::module_& module) {
    bind_bases(module);
    bind_polar(module);
    bind_genie(module);
    bind_ldpc(module);
}

}  // namespace gr::fsofec::python
