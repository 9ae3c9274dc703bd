#include <gnuradio/fsofec/blocks/ofdm.h>
#include <pybind11/complex.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

constexpr const char* kOfdmFormatDoc =
    R"(The carriers and frames of real-valued, DC-biased OFDM.

A frame is training symbols and then data symbols. A slot is one sample of the inverse FFT.

Args:
    word_bits (default 1024): The bits in a codeword. A frame holds as many whole ones as fit.
    qam (default 16): The points in each carrier's constellation: 4, 16, 64 or 256.
    fft_size (default 512): A power of two from 64 to 8192.
    empty_carriers (default 8): The unused carriers from 0 Hz upwards, at least 1.
    carriers (default 128): The loaded carriers, which follow the empty ones. There are at least
        16, and all must lie below fft_size / 2.
    cyclic_prefix (default 16): Its length in slots, from 4 to fft_size / 2.
    training_symbols (default 4): The known OFDM symbols at the start of each frame, at least 2.
    data_symbols (default 64): The OFDM symbols with data in each frame.
    bias (default 0.5): The intensity around which the signal swings, from 0 to 1.
    clipping_db (default 11.0): Half the range of intensity over the signal's RMS, in dB, from 0
        to 40.

The attributes `symbol_slots`, `training_slots` and `period` are the slots in a symbol, in the
training and in a frame. `payload` is a frame's coded bits, and `rms` is the signal's RMS before
clipping.)";

constexpr const char* kOfdmModulatorDoc =
    R"(A block that turns coded bits into frames of real-valued OFDM.

The input is bits, one a byte (uint8), and the output a float32 intensity from 0 to 1. The last
frame of a finite stream is filled with 0101...

Args:
    ofdm_format: An OfdmFormat.
    samples_per_slot (default 1.0): Output samples for each sample of the inverse FFT, up to
        256, whole or not.)";

constexpr const char* kOfdmDemodulatorDoc =
    R"(A block that finds OFDM frames, equalizes their carriers and gives LLRs.

The input is float32 samples at any gain, offset and sign. The output is float32 LLRs, positive
for 1, with a "frame" and a "csi" tag on the first of each frame. Once it has found a frame it
puts out one every period, with LLRs of 0 for what it could not receive.

Args:
    ofdm_format: The transmitter's OfdmFormat.
    samples_per_slot (default 1.0): Input samples for each sample of the transmitter's inverse
        FFT, up to 256, whole or not.
    csi (default "per-carrier"): The SNR that scales a carrier's LLRs: "per-carrier" for its
        own, or "average" for the mean of all.
    llr (default "exact"): The rule for the LLRs of a QAM point: "exact" or "max-log".)";

constexpr const char* kOfdmDemodulatorMeasurementsDoc =
    R"(Returns a dictionary of totals over the frames whose training was found.

"frames" counts them, "signal" and "noise" have a power for each carrier, and "points" has the
first equalized QAM points.)";

constexpr const char* kFrontEndDoc =
    R"(A block that simulates a transmitter's Mach-Zehnder modulator and a one-pole low-pass.

Input and output are float32 intensities, and a steady 0 or 1 stays as it is. For the receiver's
front end, see pulse_front_end.

Args:
    sample_rate: Samples per second.
    bandwidth (default 0.0): Where the response is 3 dB down, in Hz. With 0 it is flat.
    drive (default 0.0): The swing from 0 to 1 over the half-wave voltage, at most 1. With 0 the
        modulator is linear.)";

LlrRule rule_named(const std::string& name) {
    return choose<LlrRule>(name, "LLR rule", {"exact", "max-log"});
}

Array<Qam::Point> map(const Qam& qam, const Array<uint8_t>& bits) {
    Array<Qam::Point> points(bits.size() / static_cast<py::ssize_t>(qam.bits()));
    const auto in = view(bits);
    const auto out = writable(points);
    {
        const py::gil_scoped_release release;
        qam.map(in, out);
    }
    return points;
}

Array<float> demap(const Qam& qam, const Array<Qam::Point>& points, const Array<float>& snrs,
                   const std::string& rule) {
    Array<float> llrs(points.size() * static_cast<py::ssize_t>(qam.bits()));
    const auto out = writable(llrs);
    {
        const py::gil_scoped_release release;
        qam.demap(view(points), view(snrs), rule_named(rule), out);
    }
    return llrs;
}

OfdmFormat make_format(size_t word_bits, size_t qam, size_t fft_size, size_t empty_carriers,
                       size_t carriers, size_t cyclic_prefix, size_t training_symbols,
                       size_t data_symbols, double bias, double clipping_db) {
    return OfdmFormat({word_bits, qam, fft_size, empty_carriers, carriers, cyclic_prefix,
                       training_symbols, data_symbols, bias, clipping_db});
}

py::dict measurements(ofdm_demodulator& block) {
    CarrierMeasurements totals = block.measurements();
    return py::dict("frames"_a = totals.frames, "signal"_a = to_array(std::move(totals.signal)),
                    "noise"_a = to_array(std::move(totals.noise)),
                    "points"_a = to_array(std::move(totals.points)));
}

void bind_classes(py::module_& module) {
    py::class_<Qam>(module, "Qam")
        .def(py::init<size_t>(), "order"_a)
        .def_property_readonly("bits", &Qam::bits)
        .def("map", &map, "bits"_a)
        .def("demap", &demap, "points"_a, "snrs"_a, "rule"_a = "exact");
    const OfdmFormat::Settings usual;
    py::class_<OfdmFormat>(module, "OfdmFormat", kOfdmFormatDoc)
        .def(py::init(&make_format), "word_bits"_a = usual.word_bits, "qam"_a = usual.qam,
             "fft_size"_a = usual.fft_size, "empty_carriers"_a = usual.empty_carriers,
             "carriers"_a = usual.carriers, "cyclic_prefix"_a = usual.cyclic_prefix,
             "training_symbols"_a = usual.training_symbols, "data_symbols"_a = usual.data_symbols,
             "bias"_a = usual.bias, "clipping_db"_a = usual.clipping_db)
        .def("__repr__",
             [](const OfdmFormat& format) {
                 return py::str("{}QAM on {} carriers")
                     .format(format.settings().qam, format.settings().carriers);
             })
        .def("check_rate", &OfdmFormat::check_rate, "samples_per_slot"_a,
             "Raises ValueError unless `samples_per_slot` is a rate that can hold the signal.")
        .def_property_readonly("symbol_slots", &OfdmFormat::symbol_slots)
        .def_property_readonly("training_slots", &OfdmFormat::training_slots)
        .def_property_readonly("period", &OfdmFormat::period)
        .def_property_readonly("payload", &OfdmFormat::payload)
        .def_property_readonly("rms", &OfdmFormat::rms);
    py::class_<OfdmModulator>(module, "OfdmModulator")
        .def(py::init([](const OfdmFormat& format, double samples_per_slot) {
                 return std::make_unique<OfdmModulator>(format, samples_per_slot,
                                                        make_real_fft(format));
             }),
             "ofdm_format"_a, "samples_per_slot"_a = 1.0)
        .def("process", &streamed<OfdmModulator, uint8_t, float>, "bits"_a, "last"_a = true);
    py::class_<FrontEnd>(module, "FrontEnd")
        .def(py::init<double, double, double>(), "sample_rate"_a, "bandwidth"_a, "drive"_a)
        .def("restart", &FrontEnd::restart)
        .def("power_gain", &FrontEnd::power_gain, "frequency"_a, "bias"_a, "rms"_a)
        .def(
            "process",
            [](FrontEnd& model, const Array<float>& sent) {
                Array<float> received(sent.size());
                model.process(view(sent), writable(received));
                return received;
            },
            "sent"_a);
}

void bind(py::module_& module) {
    bind_classes(module);
    Block<ofdm_modulator>(module, "ofdm_modulator", kOfdmModulatorDoc)
        .def(py::init(&ofdm_modulator::make), "ofdm_format"_a, "samples_per_slot"_a = 1.0);
    Block<ofdm_demodulator>(module, "ofdm_demodulator", kOfdmDemodulatorDoc)
        .def(py::init([](const OfdmFormat& format, double samples_per_slot, const std::string& csi,
                         const std::string& llr) {
                 const auto snr = choose<CarrierSnr>(csi, "CSI", {"per-carrier", "average"});
                 return ofdm_demodulator::make(format, samples_per_slot, snr, rule_named(llr));
             }),
             "ofdm_format"_a, "samples_per_slot"_a = 1.0, "csi"_a = "per-carrier",
             "llr"_a = "exact")
        .def("locked", &ofdm_demodulator::locked,
             "Returns whether the latest frame's training symbols were found.")
        .def("best_correlation", &ofdm_demodulator::best_correlation,
             "Returns the largest correlation with the training so far, from 0 to 1.")
        .def("status", &ofdm_demodulator::status,
             "Returns the state of the clock, as clock_recovery.status() does.")
        .def("measurements", &measurements, kOfdmDemodulatorMeasurementsDoc);
    Block<front_end, gr::sync_block>(module, "front_end", kFrontEndDoc)
        .def(py::init(&front_end::make), "sample_rate"_a, "bandwidth"_a = 0.0, "drive"_a = 0.0);
}

const Submodule ofdm("ofdm", &bind);

}  // namespace
}  // namespace gr::fsofec::python
