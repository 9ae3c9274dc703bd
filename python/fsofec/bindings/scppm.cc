#include <gnuradio/fsofec/fec/scppm.h>

#include "common.h"

namespace gr::fsofec::python {
namespace {

py::tuple stages(const ScppmCode& code, const Array<uint8_t>& word) {
    require(view(word).size() == code.k(), "a word has ", code.k(), " bits");
    std::vector<uint8_t> checked(code.steps());
    std::vector<uint8_t> outer(ScppmCode::kLength);
    code.protect(view(word), checked);
    code.convolve(checked, outer);
    return py::make_tuple(to_array(std::move(checked)), to_array(std::move(outer)));
}

void bind_scppm(py::module_& module) {
    py::class_<ScppmCode>(module, "ScppmCode",
                          "The code of CCSDS 142.0-B-1: a PPM order from 4 to 256, and a rate of "
                          "'1/3', '1/2' or '2/3'.")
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
        .def("stages", &stages, "word"_a,
             "A word's bits before the convolutional code, and after it and the puncturing.");
    Shared<ScppmEncoder, Encoder>(module, "ScppmEncoder",
                                  "Words to 15120 bits. Each log2(order) of them are a symbol, "
                                  "first bit highest.")
        .def(py::init<const ScppmCode&>(), "code"_a);
    Shared<ScppmDecoder, Decoder>(module, "ScppmDecoder",
                                  "It takes the log-likelihood of each slot of each symbol, "
                                  "without the guard slots: count * log(1 + signal / background).")
        .def(py::init<const ScppmCode&, size_t>(), "code"_a, "iterations"_a = 32);
}

const Submodule submodule("scppm", &bind_scppm);

}  // namespace
}  // namespace gr::fsofec::python
