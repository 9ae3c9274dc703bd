// The receiver's front end for pulses.
#include <gnuradio/fsofec/blocks/pulse_front_end.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

constexpr size_t kWindow = ClockRecovery::kDefaultWindow;
constexpr size_t kTraining = PulseEqualizer::kDefaultTraining;

void bind_statuses(py::module_& module) {
    using Status = InterferenceStatus;
    py::class_<Status::Tone>(module, "Tone")
        .def_readonly("frequency", &Status::Tone::frequency)
        .def_readonly("amplitude", &Status::Tone::amplitude)
        .def_readonly("fraction", &Status::Tone::fraction);
    py::class_<Status::Events>(module, "Events")
        .def_readonly("count", &Status::Events::count)
        .def_readonly("height", &Status::Events::height);
    py::class_<Status>(module, "InterferenceStatus")
        .def_readonly("samples", &Status::samples)
        .def_readonly("tones", &Status::tones)
        .def_readonly("steps", &Status::steps)
        .def_readonly("spikes", &Status::spikes)
        .def_readonly("baseline_fraction", &Status::baseline_fraction)
        .def_readonly("erased_fraction", &Status::erased_fraction);
    py::class_<EqualizerStatus>(module, "EqualizerStatus")
        .def_readonly("equalized_slots", &EqualizerStatus::equalized_slots)
        .def_readonly("drift_ppm", &EqualizerStatus::drift_ppm);
    py::class_<FrontEndStatus>(module, "FrontEndStatus")
        .def_readonly("clock", &FrontEndStatus::clock)
        .def_readonly("interference", &FrontEndStatus::interference)
        .def_readonly("equalized_fraction", &FrontEndStatus::equalized_fraction);
}

void bind_classes(py::module_& module) {
    py::class_<InterferenceCanceller>(module, "Canceller")
        .def(py::init<double, size_t>(), "samples_per_slot"_a, "decimation"_a = 1)
        .def("process", &streamed<InterferenceCanceller, float, float>, "samples"_a,
             "last"_a = true)
        .def("status", &InterferenceCanceller::status);
    py::class_<PulseFrontEnd>(module, "FrontEnd")
        .def(py::init([](double samples_per_slot, const std::string& modulation, size_t window,
                         size_t training) {
                 return std::make_unique<PulseFrontEnd>(samples_per_slot, keying_named(modulation),
                                                        window, training);
             }),
             "samples_per_slot"_a, "modulation"_a = "ook", "window"_a = kWindow,
             "training"_a = kTraining)
        .def("process", &streamed<PulseFrontEnd, float, float>, "samples"_a, "last"_a = true)
        .def("status", &PulseFrontEnd::status);
}

void bind_stage_blocks(py::module_& module) {
    Block<interference_canceller>(module, "interference_canceller",
                                  "Samples in, and out without tones, lamps, steps and spikes.\n\n"
                                  "`samples_per_slot` is from 1 to 256, whole or not.")
        .def(py::init([](double samples_per_slot) {
                 return interference_canceller::make("fsofec_interference_canceller", 1,
                                                     samples_per_slot);
             }),
             "samples_per_slot"_a)
        .def("status", &interference_canceller::status<>);
    Block<pulse_equalizer>(module, "pulse_equalizer",
                           "A blind adaptive equalizer: one to three values a slot in, one out.\n\n"
                           "It holds `training` bits back to learn from. Unless its input is "
                           "`clocked`, it follows a drift of up to 1000 ppm itself.")
        .def(py::init([](double values_per_slot, const std::string& modulation, size_t training,
                         bool clocked) {
                 return pulse_equalizer::make("fsofec_pulse_equalizer", 1, values_per_slot,
                                              keying_named(modulation), training, clocked);
             }),
             "values_per_slot"_a, "modulation"_a = "ook", "training"_a = kTraining,
             "clocked"_a = true)
        .def("status", &pulse_equalizer::status<>);
    Block<pulse_front_end>(
        module, "pulse_front_end",
        "Samples in, a value a slot out: canceller, agile clock and equalizer.\n\n"
        "`window` is the clock's in slots, and `training` the equalizer's in "
        "bits; with 0 there is no equalizer.")
        .def(py::init([](double samples_per_slot, const std::string& modulation, size_t window,
                         size_t training) {
                 return pulse_front_end::make("fsofec_pulse_front_end", 1 / samples_per_slot,
                                              samples_per_slot, keying_named(modulation), window,
                                              training);
             }),
             "samples_per_slot"_a, "modulation"_a = "ook", "window"_a = kWindow,
             "training"_a = kTraining)
        .def("status", &pulse_front_end::status<>);
}

void bind_pulses(py::module_& module) {
    module.attr("MAX_OFFSET_PPM") = ClockRecovery::kMaxAgileOffsetPpm;
    module.attr("MIN_TRAINING") = PulseEqualizer::kMinTraining;
    module.attr("DEFAULT_TRAINING") = kTraining;
    bind_statuses(module);
    bind_classes(module);
    bind_stage_blocks(module);
}

const Submodule submodule("pulses", &bind_pulses);

}  // namespace
}  // namespace gr::fsofec::python
