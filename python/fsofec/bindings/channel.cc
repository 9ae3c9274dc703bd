#include <gnuradio/fsofec/channel/fading_channel.h>

#include "common.h"

namespace gr::fsofec::python {
namespace {

py::tuple process(FadingChannel& channel, const Array<float>& sent) {
    Array<float> received(sent.size());
    Array<float> gains(sent.size());
    const auto in = view(sent);
    const auto out = writable(received);
    const auto out_gains = writable(gains);
    {
        const py::gil_scoped_release release;
        channel.process(in, out, out_gains);
    }
    return py::make_tuple(received, gains);
}

}  // namespace

void bind_channel(py::module_& module) {
    py::class_<Turbulence>(module, "Turbulence", "How intensity fades; Turbulence() is no fading.")
        .def(py::init<>())
        .def_static("gamma_gamma", &Turbulence::gamma_gamma, "alpha"_a, "beta"_a)
        .def_static("from_rytov", &Turbulence::from_rytov, "rytov_variance"_a)
        .def_static("from_si", &Turbulence::from_si, "scintillation_index"_a)
        .def_static("from_path", &Turbulence::from_path, "cn2"_a, "distance"_a, "wavelength"_a)
        .def_static("log_normal", &Turbulence::log_normal, "scintillation_index"_a)
        .def_static(
            "from_trace",
            [](const Array<float>& intensities, double rate) {
                const auto values = view(intensities);
                return Turbulence::from_trace({values.begin(), values.end()}, rate);
            },
            "intensities"_a, "rate"_a)
        .def_property_readonly("scintillation_index", &Turbulence::scintillation_index)
        .def_property_readonly("alpha", &Turbulence::alpha)
        .def_property_readonly("beta", &Turbulence::beta);
    py::class_<FadingChannel>(module, "FadingChannel")
        .def(py::init<double, double, double, const Turbulence&, double, uint64_t>(),
             "sample_rate"_a, "samples_per_slot"_a, "snr_db"_a, "turbulence"_a = Turbulence(),
             "coherence_time"_a = 1e-3, "seed"_a = 0)
        .def("restart", &FadingChannel::restart, "seed"_a)
        .def("process", &process, "sent"_a, "The received samples, and the gain of each.");
}

}  // namespace gr::fsofec::python
