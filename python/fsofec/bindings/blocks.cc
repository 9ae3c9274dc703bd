#include <gnuradio/fsofec/blocks/channel.h>
#include <gnuradio/fsofec/blocks/fec.h>
#include <gnuradio/fsofec/blocks/generic_fec.h>
#include <gnuradio/fsofec/blocks/modem.h>
#include <gnuradio/fsofec/blocks/sinks.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

template <class Field>
Array<Field> column(const std::vector<FrameInfo>& frames, Field FrameInfo::*field) {
    Array<Field> values(static_cast<py::ssize_t>(frames.size()));
    std::transform(frames.begin(), frames.end(), values.mutable_data(),
                   [field](const FrameInfo& frame) { return frame.*field; });
    return values;
}

py::dict take(codeword_sink& sink) {
    codeword_sink::Batch batch = sink.take();
    std::vector<uint8_t> verdicts;
    verdicts.reserve(batch.verdicts.size());
    for (const Verdict verdict : batch.verdicts) verdicts.push_back(static_cast<uint8_t>(verdict));
    const py::dict csi;
    for (auto& [name, values] : batch.csi) csi[name.c_str()] = to_array(std::move(values));
    return py::dict("words"_a = to_array(std::move(batch.words)),
                    "hard_decisions"_a = to_array(std::move(batch.hard_decisions)),
                    "verdicts"_a = to_array(std::move(verdicts)),
                    "position"_a = column(batch.frames, &FrameInfo::position),
                    "found"_a = column(batch.frames, &FrameInfo::found),
                    "whole"_a = column(batch.frames, &FrameInfo::whole),
                    "inverted"_a = column(batch.frames, &FrameInfo::inverted),
                    "mode"_a = column(batch.frames, &FrameInfo::mode), "csi"_a = csi);
}

void bind_transmit_blocks(py::module_& module) {
    Block<encoder_block>(module, "encoder_block").def(py::init(&encoder_block::make), "encoder"_a);
    Block<interleaver>(module, "interleaver")
        .def(py::init(&interleaver::make), "length"_a, "depth"_a, "shuffle"_a = true);
    Block<framer>(module, "framer").def(py::init(&framer::make), "frame_format"_a);
    Block<modulator>(module, "modulator")
        .def(py::init([](const std::string& modulation, double samples_per_bit, double subcarrier) {
                 return modulator::make(keying_named(modulation), samples_per_bit, subcarrier);
             }),
             "modulation"_a, "samples_per_bit"_a, "subcarrier"_a = 0.0);
}

void bind_receive_blocks(py::module_& module) {
    Block<clock_recovery>(module, "clock_recovery")
        .def(py::init(&clock_recovery::make), "samples_per_symbol"_a,
             "window"_a = ClockRecovery::kDefaultWindow, "agile"_a = false, "parts"_a = 1)
        .def("status", &clock_recovery::status);
    Block<frame_sync>(module, "frame_sync")
        .def(py::init(
                 [](const FrameFormat& format, const std::string& modulation, double threshold) {
                     return frame_sync::make(format, keying_named(modulation), threshold);
                 }),
             "frame_format"_a, "modulation"_a = "ook", "threshold"_a = 0.0)
        .def("locked", &frame_sync::locked)
        .def("threshold", &frame_sync::threshold)
        .def("best_correlation", &frame_sync::best_correlation);
    Block<demodulator>(module, "demodulator")
        .def(py::init([](const FrameFormat& format, const std::string& modulation,
                         const std::string& csi, bool equalized) {
                 return demodulator::make(format, keying_named(modulation), csi_named(csi),
                                          equalized);
             }),
             "frame_format"_a, "modulation"_a = "ook", "csi"_a = "tracking", "equalized"_a = false);
    Block<deinterleaver>(module, "deinterleaver")
        .def(py::init(&deinterleaver::make), "length"_a, "depth"_a, "shuffle"_a = true);
    Block<decoder_block>(module, "decoder_block")
        .def(py::init(&decoder_block::make), "decoder"_a)
        .def("effort", &decoder_block::effort)
        .def("set_effort", &decoder_block::set_effort, "effort"_a);
    Block<mode_decoder>(module, "mode_decoder")
        .def(py::init(&mode_decoder::make), "decoders"_a)
        .def("effort", &mode_decoder::effort)
        .def("set_effort", &mode_decoder::set_effort, "effort"_a);
    Block<codeword_sink>(module, "codeword_sink")
        .def(py::init([](const std::vector<std::array<size_t, 3>>& rows) {
                 std::vector<codeword_sink::Shape> shapes;
                 shapes.reserve(rows.size());
                 for (const auto [n, k, words] : rows) shapes.push_back({n, k, words});
                 return codeword_sink::make(shapes);
             }),
             "shapes"_a)
        .def("take", &take);
}

void bind_simulation_blocks(py::module_& module) {
    Block<fading_channel, gr::sync_block>(module, "fading_channel")
        .def(py::init(&fading_channel::make), "sample_rate"_a, "samples_per_slot"_a, "snr_db"_a,
             "turbulence"_a = Turbulence(), "coherence_time"_a = 1e-3, "seed"_a = 0)
        .def("set_snr_db", &fading_channel::set_snr_db, "snr_db"_a)
        .def("set_turbulence", &fading_channel::set_turbulence, "turbulence"_a)
        .def("set_coherence_time", &fading_channel::set_coherence_time, "seconds"_a);
    py::class_<ErrorCounts>(module, "ErrorCounts")
        .def_readonly("bits", &ErrorCounts::bits)
        .def_readonly("bit_errors", &ErrorCounts::bit_errors)
        .def_readonly("blocks", &ErrorCounts::blocks)
        .def_readonly("block_errors", &ErrorCounts::block_errors)
        .def_property_readonly("ber", &ErrorCounts::ber)
        .def_property_readonly("bler", &ErrorCounts::bler)
        .def("__repr__", [](const ErrorCounts& counts) {
            return py::str("BER {:.3g} ({} of {}), BLER {:.3g} ({} of {})")
                .format(counts.ber(), counts.bit_errors, counts.bits, counts.bler(),
                        counts.block_errors, counts.blocks);
        });
    Block<error_counter>(module, "error_counter")
        .def(py::init(&error_counter::make), "block_length"_a, "report_blocks"_a = 1000)
        .def("counts", &error_counter::counts)
        .def("reset", &error_counter::reset);
}

}  // namespace

void bind_blocks(py::module_& module) {
    bind_transmit_blocks(module);
    bind_receive_blocks(module);
    bind_simulation_blocks(module);
    module.def("generic_encoder", &make_generic_encoder, "encoder"_a, "mtu"_a = 1500);
    module.def("generic_decoder", &make_generic_decoder, "decoder"_a);
}

}  // namespace gr::fsofec::python
