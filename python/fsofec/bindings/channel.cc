#include <gnuradio/fsofec/channel/fading_channel.h>
#include <gnuradio/fsofec/sim/symbol_path.h>

#include "common.h"

namespace gr::fsofec::python {
namespace {

constexpr const char* kTurbulenceDoc =
    R"(A model of how the received intensity fades.

Turbulence() is no fading. The static methods from_si, from_rytov, from_path, gamma_gamma,
log_normal and from_trace make the others, all with a mean of 1. with_pointing and with_fog add
losses to a model.

The attributes `scintillation_index`, `alpha`, `beta`, `trace` and `trace_rate` describe the
turbulence. `transmission` is the share of the light that passes the fog. `pointing_ratio` is
the equivalent beam width over twice the jitter, or 0 for a still beam, and `pointing_time` is
in seconds. `has_weather` says that there is fog or jitter, and `is_calm` that the gain is
always 1.)";

constexpr const char* kTurbulenceFromSiDoc =
    R"(Returns the weakest gamma-gamma fading of a plane wave with this `scintillation_index`.

The index is the intensity's variance over its squared mean, from 0 to 1.24.)";

constexpr const char* kTurbulenceFromPathDoc =
    R"(Returns the gamma-gamma fading of a plane wave on a horizontal path.

Args:
    cn2: The refractive-index structure parameter, in m^(-2/3).
    distance: The path's length in metres.
    wavelength: In metres, such as 1550e-9.)";

constexpr const char* kTurbulenceFromTraceDoc =
    R"(Returns fading that replays a measurement, scaled to mean 1, interpolated and looped.

Args:
    intensities: A vector of intensities in any linear unit, none negative.
    rate: Its values per second.)";

constexpr const char* kTurbulenceWithPointingDoc =
    R"(Returns a copy whose Gaussian beam sways about a round aperture.

Args:
    beam_width: The beam's 1/e^2 radius at the receiver, in metres.
    aperture: The aperture's radius in metres, at most the beam's.
    jitter: The standard deviation of the beam's centre along each axis, in metres.
    seconds (default 0.05): The time in which the sway's correlation falls to 1/e.)";

constexpr const char* kTurbulenceWithFogDoc =
    R"(Returns a copy with the loss of fog or haze, by Kim's model.

Args:
    visibility: In metres.
    distance: The path's length in metres.
    wavelength (default 1.55e-06): In metres.)";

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

py::tuple state_of(const Turbulence& turbulence) {
    return py::make_tuple(static_cast<int>(turbulence.model()), turbulence.scintillation_index(),
                          turbulence.alpha(), turbulence.beta(), to_array(turbulence.trace()),
                          turbulence.trace_rate(), turbulence.transmission(),
                          turbulence.pointing_ratio(), turbulence.pointing_time());
}

Turbulence from_trace(const Array<float>& intensities, double rate) {
    const auto values = view(intensities);
    return Turbulence::from_trace({values.begin(), values.end()}, rate);
}

Turbulence model_of(const py::tuple& state) {
    switch (static_cast<Turbulence::Model>(state[0].cast<int>())) {
        case Turbulence::Model::log_normal:
            return Turbulence::log_normal(state[1].cast<double>());
        case Turbulence::Model::gamma_gamma:
            return Turbulence::gamma_gamma(state[2].cast<double>(), state[3].cast<double>());
        case Turbulence::Model::trace:
            return from_trace(state[4].cast<Array<float>>(), state[5].cast<double>());
        case Turbulence::Model::none:
            break;
    }
    return {};
}

Turbulence from_state(const py::tuple& state) {
    return model_of(state).with_losses(state[6].cast<double>(), state[7].cast<double>(),
                                       state[8].cast<double>());
}

Array<float> send(SymbolPath& path, const Array<uint8_t>& coded) {
    Array<float> llrs(coded.size());
    path.send(view(coded), writable(llrs));
    return llrs;
}

Array<int64_t> count_errors(SymbolPath& path, Encoder& encoder, Decoder& decoder, uint64_t seed,
                            size_t codewords) {
    std::vector<int64_t> bit_errors(codewords);
    {
        const py::gil_scoped_release release;
        path.count_errors(encoder, decoder, seed, bit_errors);
    }
    return to_array(std::move(bit_errors));
}

void bind_path(py::module_& module) {
    py::class_<SymbolPath>(module, "SymbolPath")
        .def(py::init([](std::optional<BlockInterleaver> interleaver, const FrameFormat& format,
                         const std::string& modulation, FadingChannel& channel,
                         const std::string& csi, double noise_variance) {
                 return std::make_unique<SymbolPath>(
                     std::move(interleaver), format, keying_named(modulation), channel,
                     csi == "genie" ? std::nullopt : std::optional(csi_named(csi)), noise_variance);
             }),
             "interleaver"_a, "frame_format"_a, "modulation"_a, "channel"_a, "csi"_a,
             "noise_variance"_a, py::keep_alive<1, 5>())
        .def("restart", &SymbolPath::restart, "seed"_a)
        .def("send", &send, "coded"_a)
        .def("count_errors", &count_errors, "encoder"_a, "decoder"_a, "seed"_a, "codewords"_a);
}

}  // namespace

void bind_channel(py::module_& module) {
    py::class_<Turbulence>(module, "Turbulence", kTurbulenceDoc)
        .def(py::init<>())
        .def_static("gamma_gamma", &Turbulence::gamma_gamma, "alpha"_a, "beta"_a,
                    "Returns gamma-gamma fading with the shape parameters `alpha` and `beta`, each "
                    "from 0.1 to 1e8.")
        .def_static("from_rytov", &Turbulence::from_rytov, "rytov_variance"_a,
                    "Returns the gamma-gamma fading of a plane wave with this `rytov_variance`.")
        .def_static("from_si", &Turbulence::from_si, "scintillation_index"_a, kTurbulenceFromSiDoc)
        .def_static("from_path", &Turbulence::from_path, "cn2"_a, "distance"_a, "wavelength"_a,
                    kTurbulenceFromPathDoc)
        .def_static("log_normal", &Turbulence::log_normal, "scintillation_index"_a,
                    "Returns log-normal fading with this `scintillation_index`, from 0 to 10.")
        .def_static("from_trace", &from_trace, "intensities"_a, "rate"_a, kTurbulenceFromTraceDoc)
        .def("with_pointing", &Turbulence::with_pointing, "beam_width"_a, "aperture"_a, "jitter"_a,
             "seconds"_a = 0.05, kTurbulenceWithPointingDoc)
        .def("with_fog", &Turbulence::with_fog, "visibility"_a, "distance"_a,
             "wavelength"_a = 1550e-9, kTurbulenceWithFogDoc)
        .def(py::pickle(&state_of, &from_state))
        .def_property_readonly("transmission", &Turbulence::transmission)
        .def_property_readonly("pointing_ratio", &Turbulence::pointing_ratio)
        .def_property_readonly("pointing_time", &Turbulence::pointing_time)
        .def_property_readonly("has_weather", &Turbulence::has_weather)
        .def_property_readonly("is_calm", &Turbulence::is_calm)
        .def_property_readonly("trace", [](const Turbulence& t) { return to_array(t.trace()); })
        .def_property_readonly("trace_rate", &Turbulence::trace_rate)
        .def_property_readonly("scintillation_index", &Turbulence::scintillation_index)
        .def_property_readonly("alpha", &Turbulence::alpha)
        .def_property_readonly("beta", &Turbulence::beta);
    py::class_<FadingChannel>(module, "FadingChannel")
        .def(py::init<double, double, double, const Turbulence&, double, uint64_t>(),
             "sample_rate"_a, "samples_per_slot"_a, "snr_db"_a, "turbulence"_a = Turbulence(),
             "coherence_time"_a = 1e-3, "seed"_a = 0)
        .def("restart", &FadingChannel::restart, "seed"_a)
        .def("process", &process, "sent"_a, "The received samples, and the gain of each.");
    bind_path(module);
}

}  // namespace gr::fsofec::python
