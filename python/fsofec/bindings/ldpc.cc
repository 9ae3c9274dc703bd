#include <gnuradio/fsofec/fec/ldpc.h>
#include <gnuradio/fsofec/fec/qc_ldpc.h>
#include <gnuradio/fsofec/fec/staircase.h>

#include "common.h"

namespace gr::fsofec::python {
namespace {

void bind_quasi_cyclic(py::module_& module) {
    py::class_<QcLdpcCode>(
        module, "QcLdpcCode",
        "A quasi-cyclic LDPC code from rows of shifts, with -1 for an empty block.\n\n"
        "The other arguments are as for qc_ldpc_code, but column 0 is punctured by default.")
        .def(py::init([](const std::vector<std::vector<int>>& shifts, size_t lift,
                         const std::vector<size_t>& punctured, const std::vector<size_t>& shortened,
                         size_t n, size_t k, const Crc& crc) {
                 return QcLdpcCode(shifts, lift, {punctured, shortened, k, n, crc});
             }),
             "shifts"_a, "lift"_a, "punctured"_a = std::vector<size_t>{0},
             "shortened"_a = std::vector<size_t>{}, "n"_a = 0, "k"_a = 0, "crc"_a = Crc())
        .def_property_readonly("lift", &QcLdpcCode::lift)
        .def("__repr__",
             [](const QcLdpcCode& code) {
                 return py::str("QC-LDPC ({}, {})").format(code.n(), code.k());
             })
        .def_property_readonly("n", &QcLdpcCode::n)
        .def_property_readonly("k", &QcLdpcCode::k);
    Shared<QcLdpcEncoder, Encoder>(module, "QcLdpcEncoder")
        .def(py::init<const QcLdpcCode&>(), "code"_a);
    Shared<QcLdpcDecoder, Decoder>(module, "QcLdpcDecoder")
        .def(py::init<const QcLdpcCode&, size_t, bool>(), "code"_a, "iterations"_a = 50,
             "skip_hopeless"_a = false);
}

/// A copy with a row for each of the code's symbols, of which `rows` gives the first `count`.
Array<uint8_t> all_symbols(const StaircaseCode& code, const Array<uint8_t>& rows, size_t count) {
    require(rows.ndim() == 2 && static_cast<size_t>(rows.shape(0)) == count, "expected ", count,
            " symbols, as the rows of an array");
    auto symbols = new_rows<uint8_t>({code.sources() + code.repairs()}, rows.shape(1));
    std::copy_n(rows.data(), rows.size(), symbols.mutable_data());
    return symbols;
}

Array<uint8_t> encode_symbols(const StaircaseCode& code, const Array<uint8_t>& sources) {
    auto symbols = all_symbols(code, sources, code.sources());
    code.encode(writable(symbols));
    return symbols;
}

py::tuple decode_symbols(const StaircaseCode& code, const Array<uint8_t>& received,
                         const Array<uint8_t>& arrived) {
    auto symbols = all_symbols(code, received, code.sources() + code.repairs());
    Array<uint8_t> known(arrived.size(), arrived.data());
    const auto data = writable(symbols);
    const auto flags = writable(known);
    {
        const py::gil_scoped_release release;
        code.decode(data, flags);
    }
    const py::slice sources(0, static_cast<py::ssize_t>(code.sources()), 1);
    return py::make_tuple(symbols[sources], known[sources].attr("astype")("bool"));
}

void bind_staircase(py::module_& module) {
    py::class_<StaircaseCode>(module, "StaircaseCode", "An LDGM staircase erasure code.")
        .def(py::init<size_t, size_t>(), "sources"_a, "repairs"_a)
        .def_property_readonly("sources", &StaircaseCode::sources)
        .def_property_readonly("repairs", &StaircaseCode::repairs)
        .def("encode", &encode_symbols, "sources"_a,
             "Rows of bytes to the same rows followed by the repairs.")
        .def("decode", &decode_symbols, "symbols"_a, "arrived"_a,
             "All the rows and a flag for each, to the sources and a flag for those now known.");
}

}  // namespace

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
                         bool skip_hopeless, size_t bits, double range, double cap) {
                 const auto algorithm = choose<LdpcAlgorithm>(
                     decoder, "decoder", {"sum-product", "layered", "quantized"});
                 return std::make_shared<LdpcDecoder>(code, algorithm, iterations, skip_hopeless,
                                                      LdpcQuantization{bits, range, cap});
             }),
             "code"_a, "decoder"_a = "sum-product", "iterations"_a = 50, "skip_hopeless"_a = false,
             "bits"_a = 8, "llr_range"_a = 8.0, "gallager_cap"_a = 8.0);
    bind_quasi_cyclic(module);
    bind_staircase(module);
}

}  // namespace gr::fsofec::python
