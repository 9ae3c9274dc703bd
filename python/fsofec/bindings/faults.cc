#include <gnuradio/fsofec/blocks/faults.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

using Two = std::array<double, 2>;
using Three = std::array<double, 3>;

template <class Model>
Array<float> process(Model& model, const Array<float>& sent) {
    Array<float> received(sent.size());
    const auto in = view(sent);
    const auto out = writable(received);
    {
        const py::gil_scoped_release release;
        model.process(in, out);
    }
    return received;
}

Interference interference(Two lamp, Three dimmer, Two tone, Three spikes, double shot_noise) {
    return {{lamp[0], lamp[1]},
            {dimmer[0], dimmer[1], dimmer[2]},
            {tone[0], tone[1]},
            {spikes[0], spikes[1], spikes[2]},
            shot_noise};
}

void bind_models(py::module_& module) {
    py::class_<Interference>(module, "Interference",
                             "What a photodiode picks up, in units of the 0..1 signal: lamp and "
                             "tone are (Hz, amplitude), dimmer is (Hz, height, duty), and spikes "
                             "is (a second, height, decay in seconds). The noise's variance is "
                             "multiplied by 1 + shot_noise * light.")
        .def(py::init(&interference), "lamp"_a = Two{}, "dimmer"_a = Three{0, 0, 0.5},
             "tone"_a = Two{}, "spikes"_a = Three{}, "shot_noise"_a = 0.0);
    py::class_<ClockWander>(module, "ClockWander")
        .def(py::init<double, double, double, uint64_t>(), "sample_rate"_a, "frequency"_a,
             "amplitude"_a, "seed"_a = 0)
        .def_property_readonly("delay", &ClockWander::delay)
        .def("restart", &ClockWander::restart, "seed"_a)
        .def("process", &process<ClockWander>, "sent"_a);
    py::class_<PulseResponse>(module, "PulseResponse")
        .def(py::init<double, double, const std::vector<float>&>(), "sample_rate"_a, "bandwidth"_a,
             "taps"_a)
        .def_readonly_static("MAX_TAPS", &PulseResponse::kMaxTaps)
        .def("restart", &PulseResponse::restart)
        .def("process", &process<PulseResponse>, "sent"_a);
    py::class_<Photodiode>(module, "Photodiode")
        .def(py::init<double, double, double, const Interference&, uint64_t>(), "sample_rate"_a,
             "samples_per_slot"_a, "snr_db"_a, "interference"_a, "seed"_a = 0)
        .def("restart", &Photodiode::restart, "seed"_a)
        .def("process", &process<Photodiode>, "light"_a);
}

void bind(py::module_& module) {
    bind_models(module);
    Block<clock_wander, gr::sync_block>(
        module, "clock_wander",
        "A delay that swings by `amplitude` samples either way, as a sine of `frequency` in Hz.")
        .def(py::init(&clock_wander::make<double, double, double, uint64_t>), "sample_rate"_a,
             "frequency"_a, "amplitude"_a, "seed"_a = 0);
    Block<pulse_response, gr::sync_block>(
        module, "pulse_response",
        "One pole that is 3 dB down at `bandwidth` in Hz (0 is flat), and then a filter with these "
        "`taps`, one a sample, as read_response gives them.")
        .def(py::init(&pulse_response::make<double, double, std::vector<float>>), "sample_rate"_a,
             "bandwidth"_a = 0.0, "taps"_a = std::vector<float>())
        .def(
            "set_bandwidth",
            [](pulse_response& block, double bandwidth) { block.model().set_bandwidth(bandwidth); },
            "bandwidth"_a);
    Block<photodiode, gr::sync_block>(
        module, "photodiode",
        "Adds interference, and then the white noise that gives a clean signal this SNR in dB.")
        .def(py::init(&photodiode::make<double, double, double, Interference, uint64_t>),
             "sample_rate"_a, "samples_per_slot"_a, "snr_db"_a, "interference"_a = Interference(),
             "seed"_a = 0)
        .def(
            "set_snr_db",
            [](photodiode& block, double snr_db) { block.model().set_snr_db(snr_db); }, "snr_db"_a)
        .def(
            "set_interference",
            [](photodiode& block, const Interference& now) { block.model().set_interference(now); },
            "interference"_a);
}

const Submodule faults("faults", &bind);

}  // namespace
}  // namespace gr::fsofec::python
