#include <gnuradio/fsofec/blocks/ofdm.h>
#include <pybind11/complex.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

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
    py::class_<OfdmFormat>(module, "OfdmFormat", "The carriers and frames of real-valued OFDM.")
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
        .def("check_rate", &OfdmFormat::check_rate, "samples_per_slot"_a)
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
    Block<ofdm_modulator>(module, "ofdm_modulator")
        .def(py::init(&ofdm_modulator::make), "ofdm_format"_a, "samples_per_slot"_a = 1.0);
    Block<ofdm_demodulator>(module, "ofdm_demodulator")
        .def(py::init([](const OfdmFormat& format, double samples_per_slot, const std::string& csi,
                         const std::string& llr) {
                 const auto snr = choose<CarrierSnr>(csi, "CSI", {"per-carrier", "average"});
                 return ofdm_demodulator::make(format, samples_per_slot, snr, rule_named(llr));
             }),
             "ofdm_format"_a, "samples_per_slot"_a = 1.0, "csi"_a = "per-carrier",
             "llr"_a = "exact")
        .def("locked", &ofdm_demodulator::locked)
        .def("best_correlation", &ofdm_demodulator::best_correlation)
        .def("status", &ofdm_demodulator::status)
        .def("measurements", &measurements);
    Block<front_end, gr::sync_block>(module, "front_end")
        .def(py::init(&front_end::make), "sample_rate"_a, "bandwidth"_a = 0.0, "drive"_a = 0.0);
}

const Submodule ofdm("ofdm", &bind);

}  // namespace
}  // namespace gr::fsofec::python
