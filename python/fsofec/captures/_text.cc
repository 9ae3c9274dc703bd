// A module of its own, so that reading a capture does not load GNU Radio.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "text/row_parser.h"

namespace {

namespace py = pybind11;
using gr::fsofec::text::RowParser;

py::tuple parse(const RowParser& parser, std::string_view text, size_t start,
                const py::buffer& table) {
    const py::buffer_info buffer = table.request(true);
    if (buffer.format != "d" || buffer.ndim != 1 || buffer.strides[0] != sizeof(double))
        throw std::invalid_argument("the table must be a flat array of doubles");
    const auto parsed = parser.parse(
        text, start, {static_cast<double*>(buffer.ptr), static_cast<size_t>(buffer.size)});
    return py::make_tuple(parsed.rows, parsed.lines, parsed.end, parsed.at_other_line);
}

}  // namespace

PYBIND11_MODULE(_text, module) {
    module.def("cell_value", &gr::fsofec::text::cell_value);
    py::class_<RowParser>(module, "RowParser", py::module_local())
        .def(py::init<char, char, const std::vector<size_t>&, bool>())
        .def("parse", &parse);
}
