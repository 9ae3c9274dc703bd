#include <gnuradio/fsofec/fec/scppm.h>

#include "common.h"

namespace gr::fsofec::python {
namespace {

constexpr const char* kScppmCodeDoc =
    R"(The serially concatenated PPM code of CCSDS 142.0-B-1.

A codeword has `n` = 15120 bits, which make `symbols` PPM symbols and carry `k` information
bits. The standard's randomizer and CRC are part of the code.

Args:
    order (default 16): The slots in a PPM symbol, a power of two from 4 to 256.
    rate (default "1/2"): The code rate: "1/3", "1/2" or "2/3".)";

constexpr const char* kScppmCodeStagesDoc =
    R"(Returns the encoder's inner results for one `word` of k bits, to check another encoder.

They are the bits before the convolutional code, and those after it and the puncturing.)";

constexpr const char* kScppmEncoderDoc =
    R"(Encodes NumPy arrays of words with the SCPPM code.

Call encode(), which gives 15120 bits for each word. Each log2(order) of them are a PPM symbol,
with the first bit highest.

Args:
    code: An ScppmCode.)";

constexpr const char* kScppmDecoderDoc =
    R"(Decodes NumPy arrays of slot log-likelihoods with the SCPPM code.

Call decode(). In place of an LLR for each bit, it takes the log-likelihood of a pulse in each
slot of each symbol, without the guard slots. So its `n` is code.symbols * code.order. For a
photon counter that value is count * log(1 + signal / background). A constant may be added to
the values of one symbol.

Args:
    code: An ScppmCode.
    iterations (default 32): The most iterations, from 1 to 1000. Decoding stops once the CRC
        holds.)";

py::tuple stages(const ScppmCode& code, const Array<uint8_t>& word) {
    require(view(word).size() == code.k(), "a word has ", code.k(), " bits");
    std::vector<uint8_t> checked(code.steps());
    std::vector<uint8_t> outer(ScppmCode::kLength);
    code.protect(view(word), checked);
    code.convolve(checked, outer);
    return py::make_tuple(to_array(std::move(checked)), to_array(std::move(outer)));
}

void bind_scppm(py::module_& module) {
    py::class_<ScppmCode>(module, "ScppmCode", kScppmCodeDoc)
        .def(py::init([](size_t order, const std::string& rate) {
                 return ScppmCode(order, choose<ScppmRate>(rate, "rate", {"1/3", "1/2", "2/3"}));
             }),
             "order"_a = 16, "rate"_a = "1/2")
        .def("__repr__",
             [](const ScppmCode& code) {
                 return py::str("SCPPM, {}-PPM, {} bits").format(code.order(), code.k());
             })
        .def_property_readonly("n", [](const ScppmCode&) { return ScppmCode::kLength; })
        .def_property_readonly("k", &ScppmCode::k)
        .def_property_readonly("order", &ScppmCode::order)
        .def_property_readonly("symbols", &ScppmCode::symbols)
        .def("stages", &stages, "word"_a, kScppmCodeStagesDoc);
    Shared<ScppmEncoder, Encoder>(module, "ScppmEncoder", kScppmEncoderDoc)
        .def(py::init<const ScppmCode&>(), "code"_a);
    Shared<ScppmDecoder, Decoder>(module, "ScppmDecoder", kScppmDecoderDoc)
        .def(py::init<const ScppmCode&, size_t>(), "code"_a, "iterations"_a = 32);
}

const Submodule submodule("scppm", &bind_scppm);

}  // namespace
}  // namespace gr::fsofec::python
