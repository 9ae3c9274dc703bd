#include <gnuradio/fsofec/blocks/mimo.h>
#include <pybind11/complex.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

constexpr const char* kMimoDetectorDoc =
    R"(Separates QPSK channels that a known matrix has mixed, on NumPy arrays.

The model is y = H s + n, with symbols s of power 1. After detect(), the attribute `order` lists
the transmit channels from the first detected to the last. `sinr` has each one's linear SINR, if
every earlier decision is right.

Args:
    detector (default "sic"): "mmse" is a linear filter. "sic" decides and cancels the best
        channel left, in turn. "soft-sic" cancels its mean instead, which gives better LLRs.)";

constexpr const char* kMimoDetectorDetectDoc =
    R"(Returns (estimates, llrs), both complex and of shape (symbols, transmit channels).

The estimates are unbiased. The LLRs of a symbol's two bits are the real and the imaginary part.

Args:
    received: The complex y, of shape (symbols, receive channels).
    matrix: The complex H, of shape (receive channels, transmit channels).
    noise_variance: The variance of the complex noise in one receive channel.)";

using namespace mimo;  // NOLINT(google-build-using-namespace)

// NumPy has a column for each channel. In Fortran's order, each is a stream.
using Columns = py::array_t<Complex, py::array::f_style | py::array::forcecast>;
using Entries = Array<std::complex<double>>;

StreamViews streams_in(const Columns& columns) {
    require(columns.ndim() == 2 && columns.shape(1) > 0, "there must be a column for each channel");
    const Span<const Complex> all(columns.data(), columns.size());
    StreamViews views;
    for (py::ssize_t k = 0; k < columns.shape(1); ++k)
        views.push_back(all.row(k, columns.shape(0)));
    return views;
}

Columns columns_of(const Streams& streams) {
    Columns columns({streams.empty() ? 0 : streams[0].size(), streams.size()});
    Complex* next = columns.mutable_data();
    for (const auto& stream : streams) next = std::copy(stream.begin(), stream.end(), next);
    return columns;
}

Matrix matrix_in(const Entries& entries) {
    require(entries.ndim() == 2, "the matrix must have a row for each receive channel");
    Matrix matrix(entries.shape(0), entries.shape(1));
    std::copy_n(entries.data(), entries.size(), matrix.values.begin());
    return matrix;
}

Detection detection_named(const std::string& name) {
    return choose<Detection>(name, "detector", {"mmse", "sic", "soft-sic"});
}

/// The streams that `fill` writes, while other Python threads run.
template <class Fill>
Columns filled(Fill fill) {
    Streams streams;
    {
        const py::gil_scoped_release release;
        fill(streams);
    }
    return columns_of(streams);
}

Columns place(const Format& format, const Array<uint8_t>& bits) {
    return filled([&](Streams& symbols) { format.place(view(bits), symbols); });
}

Columns modulate(mimo::Modulator& modulator, const Array<uint8_t>& bits, bool last) {
    return filled([&](Streams& samples) {
        modulator.push(view(bits), samples);
        if (last) modulator.finish(samples);
    });
}

Columns impair(Channel& channel, const Columns& sent) {
    const auto views = streams_in(sent);
    return filled([&](Streams& received) { channel.push(views, received); });
}

py::tuple equalize(Equalizer& equalizer, const Columns& received) {
    const auto views = streams_in(received);
    EqualizedFrame frame;
    const Columns symbols = filled([&](Streams& out) {
        equalizer.equalize(views, frame);
        out.swap(frame.symbols);
    });
    const Matrix& matrix = frame.matrix;
    return py::make_tuple(symbols, Entries({matrix.rows, matrix.columns}, matrix.values.data()));
}

py::tuple detect(Detector& detector, const Columns& received, const Entries& matrix,
                 double noise_variance) {
    const auto views = streams_in(received);
    detector.set_channel(matrix_in(matrix), noise_variance);
    const size_t length = views[0].size();
    const size_t channels = detector.order().size();
    Columns both({length, 2 * channels});
    const Span<Complex> all(both.mutable_data(), both.size());
    StreamSpans estimates;
    StreamSpans llrs;
    for (size_t c = 0; c < channels; ++c) {
        estimates.push_back(all.row(c, length));
        llrs.push_back(all.row(channels + c, length));
    }
    {
        const py::gil_scoped_release release;
        detector.detect(views, estimates, llrs);
    }
    return py::tuple(py::module_::import("numpy").attr("hsplit")(both, 2));
}

Array<float> demap(Demapper& demapper, const Columns& symbols, const Entries& entries,
                   double noise_variance) {
    const auto views = streams_in(symbols);
    const Matrix matrix = matrix_in(entries);
    std::vector<float> llrs(demapper.format().payload_bits());
    {
        const py::gil_scoped_release release;
        demapper.demap(views, matrix, noise_variance, llrs);
    }
    return to_array(std::move(llrs));
}

py::dict record_of(mimo_detector& block) {
    const auto record = block.record();
    const auto joined = [&record](auto field) {
        std::decay_t<decltype(record.frames[0].*field)> all;
        for (const FrameQuality& frame : record.frames) {
            all.insert(all.end(), (frame.*field).begin(), (frame.*field).end());
        }
        return to_array(std::move(all));
    };
    return py::dict("order"_a = joined(&FrameQuality::order),
                    "sinr"_a = joined(&FrameQuality::sinr), "evm"_a = joined(&FrameQuality::evm),
                    "decisions"_a = joined(&FrameQuality::decisions),
                    "symbols"_a = columns_of(record.symbols));
}

void bind_plain(py::module_& module) {
    py::class_<Format>(module, "MimoFormat", "The frames of a DP-QPSK link on several channels.")
        .def(py::init<size_t, size_t, size_t, size_t, size_t, size_t>(), "channels"_a,
             "length"_a = 20000, "training"_a = 1680, "pilot_spacing"_a = 9, "mode_delay"_a = 280,
             "word_bits"_a = 1)
        .def_property_readonly("channels", &Format::channels)
        .def_property_readonly("length", &Format::length)
        .def_property_readonly("data_symbols", &Format::data_symbols)
        .def_property_readonly("payload_bits", &Format::payload_bits)
        .def("place", &place, "bits"_a, "The symbols of one frame.");
    py::class_<EqualizerSettings>(module, "EqualizerSettings")
        .def(py::init<size_t, size_t, double>(), "receive_channels"_a, "taps"_a, "linewidth"_a);
    py::class_<Impairments>(module, "Impairments")
        .def(py::init<double, double, double, double, double>(), "samples_per_symbol"_a, "snr_db"_a,
             "echo_power"_a = 0, "frequency_offset"_a = 0, "linewidth"_a = 0);
    py::class_<mimo::Modulator>(module, "Modulator")
        .def(py::init<const Format&, double, double>(), "frame_format"_a, "samples_per_symbol"_a,
             "roll_off"_a = 0.1)
        .def("process", &modulate, "bits"_a, "last"_a = true);
    py::class_<Channel>(module, "Channel")
        .def(py::init([](const Entries& matrix, const Impairments& impairments, uint64_t seed) {
                 return std::make_unique<Channel>(matrix_in(matrix), impairments, seed);
             }),
             "matrix"_a, "impairments"_a, "seed"_a = 0)
        .def("set_matrix", [](Channel& self, const Entries& h) { self.set_matrix(matrix_in(h)); })
        .def("process", &impair, "sent"_a);
    py::class_<Equalizer>(module, "Equalizer")
        .def(py::init<const Format&, const EqualizerSettings&>(), "frame_format"_a, "settings"_a)
        .def("equalize", &equalize, "received"_a, "Symbols and matrix, for noise of variance 1.");
    py::class_<Detector>(module, "MimoDetector", kMimoDetectorDoc)
        .def(py::init([](const std::string& name) {
                 return std::make_unique<Detector>(detection_named(name));
             }),
             "detector"_a = "sic")
        .def("detect", &detect, "received"_a, "matrix"_a, "noise_variance"_a,
             kMimoDetectorDetectDoc)
        .def_property_readonly("order", &Detector::order)
        .def_property_readonly("sinr", &Detector::sinr);
    py::class_<Demapper>(module, "Demapper")
        .def(py::init([](const Format& format, const std::string& name) {
                 return std::make_unique<Demapper>(format, detection_named(name));
             }),
             "frame_format"_a, "detector"_a)
        .def("demap", &demap, "symbols"_a, "matrix"_a, "noise_variance"_a);
}

void bind_mimo(py::module_& module) {
    bind_plain(module);
    Block<mimo_modulator>(module, "mimo_modulator")
        .def(py::init(&mimo_modulator::make), "frame_format"_a, "samples_per_symbol"_a,
             "roll_off"_a = 0.1);
    Block<mimo_channel>(module, "mimo_channel")
        .def(py::init([](const Entries& matrix, const Impairments& impairments, uint64_t seed) {
                 return mimo_channel::make(matrix_in(matrix), impairments, seed);
             }),
             "matrix"_a, "impairments"_a, "seed"_a = 0)
        .def("set_matrix",
             [](mimo_channel& self, const Entries& h) { self.set_matrix(matrix_in(h)); })
        .def("set_snr_db", &mimo_channel::set_snr_db, "snr_db"_a);
    Block<mimo_sync>(module, "mimo_sync")
        .def(py::init(&mimo_sync::make), "frame_format"_a, "settings"_a, "samples_per_symbol"_a,
             "roll_off"_a = 0.1)
        .def("locked", &mimo_sync::locked)
        .def("best_correlation", &mimo_sync::best_correlation)
        .def("clock_status", &mimo_sync::clock_status)
        .def("frequency_offset", &mimo_sync::frequency_offset);
    Block<mimo_detector>(module, "mimo_detector")
        .def(py::init([](const Format& format, size_t channels, const std::string& name,
                         size_t recorded_frames) {
                 return mimo_detector::make(format, channels, detection_named(name),
                                            recorded_frames);
             }),
             "frame_format"_a, "receive_channels"_a, "detector"_a = "sic", "recorded_frames"_a = 0)
        .def("record", &record_of);
}

const Submodule kMimo("mimo", &bind_mimo);

}  // namespace
}  // namespace gr::fsofec::python
