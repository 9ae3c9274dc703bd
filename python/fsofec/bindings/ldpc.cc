#include <gnuradio/fsofec/fec/ldpc.h>

#include "common.h"

namespace gr::fsofec::python {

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

}  // namespace gr::fsofec::python
