#include <gnuradio/fsofec/channel/fading_channel.h>
#include <gnuradio/fsofec/sim/symbol_path.h>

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
    py::class_<Turbulence>(module, "Turbulence", "How intensity fades; Turbulence() is no fading.")
        .def(py::init<>())
        .def_static("gamma_gamma", &Turbulence::gamma_gamma, "alpha"_a, "beta"_a)
        .def_static("from_rytov", &Turbulence::from_rytov, "rytov_variance"_a)
        .def_static("from_si", &Turbulence::from_si, "scintillation_index"_a)
        .def_static("from_path", &Turbulence::from_path, "cn2"_a, "distance"_a, "wavelength"_a)
        .def_static("log_normal", &Turbulence::log_normal, "scintillation_index"_a)
        .def_static("from_trace", &from_trace, "intensities"_a, "rate"_a)
        .def("with_pointing", &Turbulence::with_pointing, "beam_width"_a, "aperture"_a, "jitter"_a,
             "seconds"_a = 0.05,
             "A copy whose beam sways. The beam's 1/e^2 radius, the aperture's radius and the "
             "deviation of each axis are in metres; `seconds` is the sway's correlation time.")
        .def("with_fog", &Turbulence::with_fog, "visibility"_a, "distance"_a,
             "wavelength"_a = 1550e-9,
             "A copy behind fog or haze, by Kim's model. All three are in metres.")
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
