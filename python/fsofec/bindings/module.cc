#include <gnuradio/fsofec/random.h>
#include <gnuradio/fsofec/simd.h>

#include "common.h"
#include "modem/common/prbs.h"

constexpr const char* kForceInstructionSetDoc =
    R"(Makes the SIMD kernels use one instruction set, for tests and benchmarks.

It applies to the whole process, so call it only while nothing is decoding.

Args:
    name: One of instruction_sets(), or an empty string to go back to the best.)";

PYBIND11_MODULE(_native, module) {
    using namespace gr::fsofec;  // NOLINT(google-build-using-namespace)
    namespace py = pybind11;

    // Registers gr::block, the base of ours.
    py::module_::import("gnuradio.gr");

    module.def("instruction_sets", &instruction_sets,
               "Returns the names of the SIMD instruction sets that this build and CPU share, best "
               "first.");
    module.def("force_instruction_set", &force_instruction_set, py::arg("name"),
               kForceInstructionSetDoc);
    py::class_<Random>(module, "Random")
        .def(py::init<uint64_t>(), py::arg("seed"))
        .def("ahead", &Random::ahead, py::arg("draws"))
        .def("next", &Random::next)
        .def("permutation", &Random::permutation, py::arg("size"));
    module.def(
        "random_words",
        [](const python::Array<uint64_t>& seeds, size_t count) {
            auto words = python::new_rows<uint64_t>({static_cast<size_t>(seeds.size())}, count);
            uint64_t* next = words.mutable_data();
            for (const uint64_t seed : python::view(seeds)) {
                Random random(seed);
                next = std::generate_n(next, count, [&random] { return random.next(); });
            }
            return words;
        },
        py::arg("seeds"), py::arg("count"), "The first outputs of Random, a row for each seed.");
    module.def(
        "prbs",
        [](const python::Array<uint8_t>& seed, size_t tap, size_t length) {
            return python::to_array(prbs(python::view(seed), tap, length));
        },
        py::arg("seed"), py::arg("tap"), py::arg("length"),
        "The first bits of x^len(seed) + x^tap + 1, which start with `seed`.");

    python::bind_fec(module);
    python::bind_polar(module);
    python::bind_ldpc(module);
    python::bind_modem(module);
    python::bind_channel(module);
    python::bind_blocks(module);
    for (const auto& [name, bind] : python::Submodule::all()) {
        py::module_ submodule = module.def_submodule(name);
        bind(submodule);
    }
}
