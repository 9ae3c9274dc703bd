// The streaming classes release the GIL and have no lock, so each belongs to one thread.
#include <gnuradio/fsofec/modem/clock_recovery.h>
#include <gnuradio/fsofec/modem/demodulator.h>
#include <gnuradio/fsofec/modem/interleaver.h>

#include "common.h"

namespace gr::fsofec::python {
namespace {

/// An array for each field, with a row for each frame.
py::dict to_arrays(const std::vector<ChannelEstimate>& estimates) {
    std::vector<float> amplitude;
    std::vector<float> off_level;
    std::vector<float> noise_variance;
    for (const ChannelEstimate& estimate : estimates) {
        amplitude.insert(amplitude.end(), estimate.amplitude.begin(), estimate.amplitude.end());
        off_level.push_back(estimate.off_level);
        noise_variance.push_back(estimate.noise_variance);
    }
    const size_t steps = estimates.empty() ? 0 : estimates[0].amplitude.size();
    return py::dict(
        "amplitude"_a = to_array(std::move(amplitude)).reshape({estimates.size(), steps}),
        "off_level"_a = to_array(std::move(off_level)),
        "noise_variance"_a = to_array(std::move(noise_variance)));
}

py::tuple recover(ClockRecovery& clock, const Array<float>& samples, bool last) {
    std::vector<double> times;
    const std::unique_ptr<ClockRecovery, void (*)(ClockRecovery*)> recording(
        &clock, [](ClockRecovery* c) { c->record_times(nullptr); });
    clock.record_times(&times);
    const auto symbols = streamed<ClockRecovery, float, float>(clock, samples, last);
    return py::make_tuple(symbols, to_array(std::move(times)));
}

template <class T, void (BlockInterleaver::*Move)(Span<const T>, Span<T>) const>
Array<T> reorder(const BlockInterleaver& order, const Array<T>& items) {
    Array<T> moved(items.size());
    const auto in = view(items);
    const auto out = writable(moved);
    {
        const py::gil_scoped_release release;
        (order.*Move)(in, out);
    }
    return moved;
}

py::tuple demodulate(SoftDemodulator& demodulator, const Array<float>& bodies) {
    const size_t slots = demodulator.body_slots();
    auto llrs = new_rows<float>(batch_shape(bodies, slots, "slots"), demodulator.payload());
    const auto in = view(bodies);
    const auto out = writable(llrs);
    std::vector<ChannelEstimate> estimates;
    {
        const py::gil_scoped_release release;
        for (size_t i = 0; i < in.size() / slots; ++i) {
            estimates.push_back(
                demodulator.demodulate(in.row(i, slots), out.row(i, demodulator.payload())));
        }
    }
    return py::make_tuple(llrs, to_arrays(estimates));
}

Array<float> demodulate_known(SoftDemodulator& demodulator, const Array<float>& bodies,
                              const Array<float>& gains, double noise_variance) {
    const size_t slots = demodulator.body_slots();
    auto llrs = new_rows<float>(batch_shape(bodies, slots, "slots"), demodulator.payload());
    require(gains.size() == bodies.size(), "each slot needs a gain");
    const auto in = view(bodies);
    const auto known = view(gains);
    const auto out = writable(llrs);
    {
        const py::gil_scoped_release release;
        for (size_t i = 0; i < in.size() / slots; ++i) {
            demodulator.demodulate_known(in.row(i, slots), known.row(i, slots), noise_variance,
                                         out.row(i, demodulator.payload()));
        }
    }
    return llrs;
}

void bind_framing(py::module_& module) {
    py::class_<FrameFormat>(module, "FrameFormat")
        .def(py::init<std::vector<uint8_t>, std::vector<uint8_t>, size_t, size_t, bool>(),
             "preamble"_a, "pilot"_a, "pilot_spacing"_a, "payload"_a, "repeat_preamble"_a = true)
        .def("__repr__",
             [](const FrameFormat& format) {
                 return py::str("{} in {}").format(format.payload(), format.period());
             })
        .def_property_readonly("preamble", &FrameFormat::preamble)
        .def_property_readonly("pilot", &FrameFormat::pilot)
        .def_property_readonly("payload", &FrameFormat::payload)
        .def_property_readonly("body", &FrameFormat::body)
        .def_property_readonly("period", &FrameFormat::period);
    py::class_<Framer>(module, "Framer")
        .def(py::init<FrameFormat>(), "frame_format"_a)
        .def("process", &streamed<Framer, uint8_t, uint8_t>, "bits"_a, "last"_a = true);
    py::class_<BlockInterleaver>(module, "BlockInterleaver")
        .def(py::init<size_t, size_t, bool>(), "length"_a, "depth"_a, "shuffle"_a = true)
        .def("interleave", &reorder<uint8_t, &BlockInterleaver::interleave>, "bits"_a)
        .def("deinterleave", &reorder<float, &BlockInterleaver::deinterleave>, "llrs"_a);
}

}  // namespace

void bind_modem(py::module_& module) {
    bind_framing(module);
    py::class_<Modulator>(module, "Modulator")
        .def(py::init([](const std::string& modulation, double samples_per_bit, double subcarrier) {
                 return Modulator(keying_named(modulation), samples_per_bit, subcarrier);
             }),
             "modulation"_a, "samples_per_bit"_a, "subcarrier"_a = 0.0)
        .def("process", &streamed<Modulator, uint8_t, float>, "bits"_a, "last"_a = true);
    py::class_<ClockStatus>(module, "ClockStatus")
        .def_readonly("offset_ppm", &ClockStatus::offset_ppm)
        .def_readonly("locked_fraction", &ClockStatus::locked_fraction)
        .def_readonly("wander_fraction", &ClockStatus::wander_fraction)
        .def_readonly("invalid_samples", &ClockStatus::invalid_samples);
    py::class_<ClockRecovery>(module, "ClockRecovery")
        .def(py::init<double, size_t, bool, size_t>(), "samples_per_symbol"_a,
             "window"_a = ClockRecovery::kDefaultWindow, "agile"_a = false, "parts"_a = 1)
        .def("process", &recover, "samples"_a, "last"_a = true,
             "The symbols, and their centres in samples.")
        .def("status", &ClockRecovery::status);
    py::class_<SoftDemodulator>(module, "SoftDemodulator")
        .def(py::init([](const FrameFormat& format, const std::string& modulation,
                         const std::string& csi) {
                 return std::make_unique<SoftDemodulator>(format, keying_named(modulation),
                                                          csi_named(csi));
             }),
             "frame_format"_a, "modulation"_a, "csi"_a = "tracking")
        .def("demodulate", &demodulate, "bodies"_a)
        .def("demodulate_known", &demodulate_known, "bodies"_a, "gains"_a, "noise_variance"_a);
}

}  // namespace gr::fsofec::python
