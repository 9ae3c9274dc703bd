// Equalizing and scoring against known symbols.
#include <gnuradio/fsofec/modem/trained_equalizer.h>

#include "common.h"

namespace gr::fsofec::python {
namespace {

using Floats = Array<float>;

template <class Work>
Floats without_gil(Work work) {
    std::vector<float> result;
    {
        const py::gil_scoped_release release;
        result = work();
    }
    return to_array(std::move(result));
}

void bind_trained(py::module_& module) {
    module.attr("MAX_VALUES") = TrainedEqualizer::kMaxValues;
    module.attr("REACH") = TrainedEqualizer::kReach;
    module.attr("PRODUCT_REACH") = TrainedEqualizer::kProductReach;
    module.attr("FEEDBACK") = TrainedEqualizer::kFeedback;
    py::class_<TrainedEqualizer>(module, "Equalizer")
        .def(py::init<size_t>(), "values_per_symbol"_a)
        .def_property_readonly("product_distances", &TrainedEqualizer::product_distances)
        .def_property_readonly("taps", &TrainedEqualizer::taps)
        .def(
            "load", [](TrainedEqualizer& self, const Floats& values) { self.load(view(values)); },
            "values"_a)
        .def(
            "sums",
            [](TrainedEqualizer& self, const Floats& sent) {
                return to_array(self.sums(view(sent))).reshape({self.taps() + 1, self.taps() + 1});
            },
            "sent"_a)
        .def(
            "equalize",
            [](TrainedEqualizer& self, const Array<double>& taps, const Floats& levels,
               const Floats& gains) {
                return without_gil(
                    [&] { return self.equalize(view(taps), view(levels), view(gains)); });
            },
            "taps"_a, "levels"_a, "gains"_a);
    module.def(
        "read_at",
        [](const Floats& samples, const Array<double>& times, double width) {
            return without_gil([&] { return read_at(view(samples), view(times), width); });
        },
        "samples"_a, "times"_a, "width"_a);
    module.def(
        "gray_margins",
        [](const Floats& values, const Floats& gains, const Array<uint8_t>& sent,
           const Floats& means, const Floats& deviations) {
            return without_gil([&] {
                return gray_margins(view(values), view(gains), view(sent), view(means),
                                    view(deviations));
            });
        },
        "values"_a, "gains"_a, "sent"_a, "means"_a, "deviations"_a);
}

const Submodule submodule("trained", &bind_trained);

}  // namespace
}  // namespace gr::fsofec::python
