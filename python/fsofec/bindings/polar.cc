#include <gnuradio/fsofec/fec/polar.h>
#include <gnuradio/fsofec/fec/polar_genie.h>

#include "common.h"

namespace gr::fsofec::python {
namespace {

constexpr const char* kPolarCodeDoc =
    R"(A polar code, given by its unfrozen positions.

Use polar_code() to design one. A codeword is x = u F^(x)m for n = 2^m, with the frozen bits of
u at 0. The attribute `k` is the number of information bits, without the CRC.

Args:
    n: The length in bits, a power of two from 2 to 32768.
    positions: The unfrozen positions, counted from 0. The word and then its CRC fill them in
        rising order.
    crc (default Crc()): The Crc that follows the information bits. Crc() is none.
    systematic (default False): If true, the word and its CRC stand at those positions of x, and
        not of u.
    bit_reversed (default False): If true, x is then put in bit-reversed order, as in Arikan's
        encoder. Note that polar_code() has the other default.
    shared (default ()): For an inter-frame code, the unfrozen positions whose bits the next
        codeword repeats. Such a code needs a CRC, and cannot be systematic.
    carriers (default ()): As many frozen positions, which carry those bits in the next
        codeword.)";

constexpr const char* kPolarEncoderDoc =
    R"(Encodes NumPy arrays of words with a polar code.

Call encode(). With an inter-frame code, the words of all calls form one stream.

Args:
    code: A PolarCode, as from polar_code().)";

constexpr const char* kPolarDecoderDoc =
    R"(Decodes NumPy arrays of LLRs with a polar code, by CRC-aided list decoding.

Call decode(). With an inter-frame code, each call is a stream of its own, which may start at
any codeword.

Args:
    code: A PolarCode, as from polar_code().
    list_size (default 32): The most paths that are kept, from 1 to 64. With 1 it is plain
        successive cancellation (SC).
    adaptive (default True): If true, SC and short lists are tried first, and decoding stops
        once the CRC holds. It has no effect without a CRC.
    skip_hopeless (default False): If true, a codeword whose LLRs hold clearly too little
        information is erased without a full decode. The LLRs must then be true to scale.)";

constexpr const char* kPolarDecoderCountsDoc =
    R"(Returns a dictionary of how often an inter-frame code was decoded in each way.

"m1" counts words whose carried bits were known from the word before, and "m2" the others. "m3"
counts failed words that were tried again with bits from the word after, and "rescued" those of
them that passed. "retries" counts failed words that were tried again in case the stream broke
or began there.)";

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
    py::class_<PolarCode>(module, "PolarCode", kPolarCodeDoc)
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
    Shared<PolarEncoder, Encoder>(module, "PolarEncoder", kPolarEncoderDoc)
        .def(py::init<const PolarCode&>(), "code"_a);
    Shared<PolarDecoder, Decoder>(module, "PolarDecoder", kPolarDecoderDoc)
        .def(py::init<const PolarCode&, size_t, bool, bool>(), "code"_a, "list_size"_a = 32,
             "adaptive"_a = true, "skip_hopeless"_a = false)
        .def("counts", &counts_of, kPolarDecoderCountsDoc);
    bind_genie(module);
}

}  // namespace gr::fsofec::python
