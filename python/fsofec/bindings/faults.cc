#include <gnuradio/fsofec/blocks/faults.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

constexpr const char* kInterferenceDoc =
    R"(What a photodiode picks up besides the signal, for the `photodiode` block.

Amplitudes and heights are in units of the signal, which runs from 0 to 1. A size of 0 turns
that part off.

Args:
    lamp (default [0.0, 0.0]): The sine of a flickering lamp, as (frequency in Hz, amplitude).
    dimmer (default [0.0, 0.0, 0.5]): The square wave of a dimmed lamp, as (frequency in Hz,
        height, share of the period for which it is on).
    tone (default [0.0, 0.0]): A sine of electrical pickup, as (frequency in Hz, amplitude).
    spikes (default [0.0, 0.0, 0.0]): Spikes at random times, as (mean number per second,
        height, seconds in which one falls to 1/e).
    shot_noise (default 0.0): The noise's variance is multiplied by 1 + shot_noise * light. The
        signal, the dimmer and the lamp count as light.)";

constexpr const char* kClockWanderDoc =
    R"(A block that delays the signal by an amount that swings as a sine, like an unsteady clock.

Input and output are float32 samples, one for one.

Args:
    sample_rate: Samples per second.
    frequency: That of the swing, in Hz.
    amplitude: How far the delay swings either way, in samples.
    seed (default 0): It picks the swing's starting phase.)";

constexpr const char* kPulseResponseDoc =
    R"(A block that blurs the pulses as a slow LED, a slow detector or an echo does.

It applies a one-pole low-pass and then an FIR filter. Input and output are float32 samples, one
for one.

Args:
    sample_rate: Samples per second.
    bandwidth (default 0.0): Where the low-pass is 3 dB down, in Hz. With 0 it is flat.
    taps (default []): The filter's impulse response, in up to 32768 samples, as from
        read_response(). With none there is no filter.)";

constexpr const char* kPhotodiodeDoc =
    R"(A block that adds interference and then white Gaussian noise.

The input is a float32 intensity, nominally from 0 to 1. The output is a float32 for each input.

Args:
    sample_rate: Samples per second.
    samples_per_slot: Samples in each slot, whole or not. With the SNR it sets the noise in a
        sample.
    snr_db: The electrical SNR of a slot after the matched filter, in dB, for levels of 0 and 1
        that are equally likely. Infinity means no noise. The interference is not counted.
    interference (default Interference()): An Interference. Interference() is none.
    seed (default 0): The seed of the random numbers. The same seed gives the same output.)";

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
    py::class_<Interference>(module, "Interference", kInterferenceDoc)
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
    Block<clock_wander, gr::sync_block>(module, "clock_wander", kClockWanderDoc)
        .def(py::init(&clock_wander::make<double, double, double, uint64_t>), "sample_rate"_a,
             "frequency"_a, "amplitude"_a, "seed"_a = 0);
    Block<pulse_response, gr::sync_block>(module, "pulse_response", kPulseResponseDoc)
        .def(py::init(&pulse_response::make<double, double, std::vector<float>>), "sample_rate"_a,
             "bandwidth"_a = 0.0, "taps"_a = std::vector<float>())
        .def(
            "set_bandwidth",
            [](pulse_response& block, double bandwidth) { block.model().set_bandwidth(bandwidth); },
            "bandwidth"_a,
            "Changes the low-pass's `bandwidth`, in Hz, also while the flowgraph runs.");
    Block<photodiode, gr::sync_block>(module, "photodiode", kPhotodiodeDoc)
        .def(py::init(&photodiode::make<double, double, double, Interference, uint64_t>),
             "sample_rate"_a, "samples_per_slot"_a, "snr_db"_a, "interference"_a = Interference(),
             "seed"_a = 0)
        .def(
            "set_snr_db",
            [](photodiode& block, double snr_db) { block.model().set_snr_db(snr_db); }, "snr_db"_a,
            "Changes the SNR to `snr_db`, in dB, also while the flowgraph runs.")
        .def(
            "set_interference",
            [](photodiode& block, const Interference& now) { block.model().set_interference(now); },
            "interference"_a, "Changes the `interference`, also while the flowgraph runs.");
}

const Submodule faults("faults", &bind);

}  // namespace
}  // namespace gr::fsofec::python
