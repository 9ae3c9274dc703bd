#include <gnuradio/fsofec/modem/ofdm.h>
#include <gnuradio/fsofec/random.h>

#include <algorithm>
#include <cmath>

#include "require.h"

namespace gr::fsofec {
namespace {

// Fewer training points than this cannot be told from data by their correlation.
constexpr size_t kLeastTrainingPoints = 128;
constexpr size_t kMaxTrainingSlots = 65536;

std::vector<uint8_t> top_bits(uint64_t seed, size_t count) {
    Random random(seed);
    std::vector<uint8_t> bits(count);
    for (uint8_t& bit : bits) bit = random.next() >> 63U;
    return bits;
}

void check_carriers(const OfdmFormat::Settings& s) {
    require(s.fft_size >= 64 && s.fft_size <= 8192 && (s.fft_size & (s.fft_size - 1)) == 0,
            "fft_size must be a power of two from 64 to 8192, not ", s.fft_size);
    const size_t half = s.fft_size / 2;
    require(s.empty_carriers >= 1 && s.empty_carriers <= half - 16,
            "empty_carriers must be from 1, for the bias, to ", half - 16, ", not ",
            s.empty_carriers);
    require(s.carriers >= 16 && s.carriers <= half - s.empty_carriers,
            "carriers must be from 16 to ", half - s.empty_carriers,
            " (half of fft_size less empty_carriers), not ", s.carriers);
    require(s.cyclic_prefix >= 4 && s.cyclic_prefix <= half, "cyclic_prefix must be from 4 to ",
            half, ", not ", s.cyclic_prefix);
    require(s.bias >= 0 && s.bias <= 1, "bias must be from 0 to 1, not ", s.bias);
    require(s.clipping_db >= 0 && s.clipping_db <= 40, "clipping_db must be from 0 to 40, not ",
            s.clipping_db);
}

}  // namespace

OfdmFormat::OfdmFormat(const Settings& settings) : settings_(settings), qam_(settings.qam) {
    check_carriers(settings);
    const size_t least = std::max<size_t>(2, (kLeastTrainingPoints - 1) / settings.carriers + 1);
    const size_t most = kMaxTrainingSlots / symbol_slots();
    require(settings.training_symbols >= least && settings.training_symbols <= most,
            "training_symbols must be from ", least, " to ", most, ", not ",
            settings.training_symbols);
    const size_t room = kMaxFrameSlots / symbol_slots() - settings.training_symbols;
    require(settings.word_bits >= 1, "a word needs at least one bit");
    const size_t needed = (settings.word_bits - 1) / symbol_bits() + 1;
    require(settings.data_symbols >= needed && settings.data_symbols <= room,
            "data_symbols must be from ", needed, ", for a word of ", settings.word_bits,
            " bits, to ", room, ", not ", settings.data_symbols);
    training_.resize(settings.training_symbols * settings.carriers);
    Qam(4).map(top_bits(1, 2 * training_.size()), training_);
    scrambler_ = top_bits(2, settings.data_symbols * symbol_bits());
}

double OfdmFormat::rms() const {
    return 0.5 * std::pow(10, -settings_.clipping_db / 20);
}

double OfdmFormat::bandwidth() const {
    return (static_cast<double>(settings_.empty_carriers + settings_.carriers) - 0.5) /
           static_cast<double>(settings_.fft_size);
}

void OfdmFormat::check_rate(double samples_per_slot) const {
    // The interpolator needs some room above the highest carrier.
    const double least = std::min(2.1 * bandwidth(), 0.99);
    require(samples_per_slot >= least && samples_per_slot <= kMaxSamplesPerSlot,
            "the sample rate must be from ", least, " to ", kMaxSamplesPerSlot,
            " times that of the inverse FFT, not ", samples_per_slot, " times");
}

double OfdmFormat::bin_scale() const {
    return rms() / std::sqrt(2 * settings_.carriers);
}

void OfdmFormat::synthesize(Span<const Qam::Point> points, RealFft& fft,
                            std::vector<float>& slots) const {
    const Span<Qam::Point> bins = fft.bins();
    const Span<float> samples = fft.samples();
    require(samples.size() == settings_.fft_size, "the FFT must have ", settings_.fft_size,
            " samples");
    const auto scale = static_cast<float>(bin_scale());
    for (size_t symbol = 0; symbol < points.size() / settings_.carriers; ++symbol) {
        const auto row = points.row(symbol, settings_.carriers);
        std::fill(bins.begin(), bins.end(), 0);
        std::transform(row.begin(), row.end(), &bins[settings_.empty_carriers],
                       [scale](Qam::Point point) { return point * scale; });
        fft.inverse();
        slots.insert(slots.end(), samples.end() - settings_.cyclic_prefix, samples.end());
        slots.insert(slots.end(), samples.begin(), samples.end());
    }
}

}  // namespace gr::fsofec
