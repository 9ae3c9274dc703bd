// The receiver's front end for pulses.
#include <gnuradio/fsofec/blocks/pulse_front_end.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

constexpr const char* kInterferenceCancellerDoc =
    R"(A block that removes tones, lamp flicker, steps and spikes from received pulses.

Input and output are float32 samples, one for one. It needs no clock, and works on 2048 slots at
a time. What it cannot repair is set to the level between the pulses, which a decoder takes for
an erasure. A signal with nothing to remove passes unchanged.

Args:
    samples_per_slot: Samples in each slot, from 1 to 256, whole or not.)";

constexpr const char* kInterferenceCancellerStatusDoc =
    R"(Returns what has been removed so far, with sizes in the input's units.

The result has `samples`, `tones` (each with a frequency in cycles per sample, an amplitude and
a fraction of the stream), `steps` and `spikes` (each with a count and a mean height),
`baseline_fraction` and `erased_fraction`.)";

constexpr const char* kPulseEqualizerDoc =
    R"(A block that removes intersymbol interference from two-level pulses, with no known bits.

The input is one to three float32 values for each slot, and the output is one. Give
equalized=True to the demodulator that follows.

Args:
    values_per_slot: From 1 to 3, and at most 2 for 2-PPM. After clock_recovery it is that
        block's `parts`.
    modulation (default "ook"): "ook", "ppm" (2-PPM, two slots a bit) or "bpsk".
    training (default 32768): The bits that it holds back and trains on when a signal appears,
        from 4096 to 65536. None of them is lost.
    clocked (default True): Whether clock recovery has set the input's timing. If not, the
        equalizer follows a drift of up to 1000 ppm itself.)";

constexpr const char* kPulseEqualizerStatusDoc =
    R"(Returns what the equalizer has done so far.

The result has `equalized_slots`, which counts the slots that needed the filter, and
`drift_ppm`, which is NaN unless the equalizer kept the time.)";

constexpr const char* kPulseFrontEndDoc =
    R"(A block that joins the interference canceller, agile clock recovery and the equalizer.

The input is float32 samples at any gain, offset and sign. The output is a float32 for each
slot, for frame_sync. Give equalized=True to the demodulator that follows.

Args:
    samples_per_slot: The nominal number, from 1 to 100000, whole or not.
    modulation (default "ook"): "ook", "ppm" (2-PPM, two slots a bit) or "bpsk".
    window (default 8192): The slots from which the clock is estimated, from 4096 to 65536.
    training (default 32768): The bits on which the equalizer trains, from 4096 to 65536. With 0
        there is no equalizer.)";

constexpr const char* kPulseFrontEndStatusDoc =
    R"(Returns what the front end has done so far.

The result has `clock` as from clock_recovery.status(), `interference` as from
interference_canceller.status(), and `equalized_fraction`.)";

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
    Block<interference_canceller>(module, "interference_canceller", kInterferenceCancellerDoc)
        .def(py::init([](double samples_per_slot) {
                 return interference_canceller::make("fsofec_interference_canceller", 1,
                                                     samples_per_slot);
             }),
             "samples_per_slot"_a)
        .def("status", &interference_canceller::status<>, kInterferenceCancellerStatusDoc);
    Block<pulse_equalizer>(module, "pulse_equalizer", kPulseEqualizerDoc)
        .def(py::init([](double values_per_slot, const std::string& modulation, size_t training,
                         bool clocked) {
                 return pulse_equalizer::make("fsofec_pulse_equalizer", 1, values_per_slot,
                                              keying_named(modulation), training, clocked);
             }),
             "values_per_slot"_a, "modulation"_a = "ook", "training"_a = kTraining,
             "clocked"_a = true)
        .def("status", &pulse_equalizer::status<>, kPulseEqualizerStatusDoc);
    Block<pulse_front_end>(module, "pulse_front_end", kPulseFrontEndDoc)
        .def(py::init([](double samples_per_slot, const std::string& modulation, size_t window,
                         size_t training) {
                 return pulse_front_end::make("fsofec_pulse_front_end", 1 / samples_per_slot,
                                              samples_per_slot, keying_named(modulation), window,
                                              training);
             }),
             "samples_per_slot"_a, "modulation"_a = "ook", "window"_a = kWindow,
             "training"_a = kTraining)
        .def("status", &pulse_front_end::status<>, kPulseFrontEndStatusDoc);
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
