#include "modem/ofdm/frame_reader.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace gr::fsofec::ofdm {
namespace {

// The median of so many frames' clocks ignores one in which samples were lost.
constexpr size_t kClockFrames = 5;
constexpr double kSurprisingDeviations = 5;
constexpr double kDarkShare = 0.25;

}  // namespace

FrameReader::FrameReader(const OfdmFormat& format, double samples_per_slot, CarrierSnr snr,
                         LlrRule rule, std::unique_ptr<RealFft> fft)
    : format_(format),
      stated_step_(samples_per_slot),
      snr_(snr),
      rule_(rule),
      fft_(std::move(fft)),
      interpolator_(samples_per_slot, format.bandwidth() / samples_per_slot),
      equalizer_(format),
      step_(samples_per_slot),
      symbol_llrs_(format.symbol_bits()) {
    for (const uint8_t bit : format.scrambler()) signs_.push_back(bit != 0 ? -1 : 1);
    measurements_.signal.resize(format.settings().carriers);
    measurements_.noise.resize(format.settings().carriers);
}

double FrameReader::mean_offset_ppm() const {
    if (measurements_.frames == 0) return NAN;
    return (stated_step_ * static_cast<double>(measurements_.frames) / step_sum_ - 1) * 1e6;
}

std::optional<FrameReader::Reading> FrameReader::read(const History<float>& samples, int64_t middle,
                                                      Side side, int64_t room, Span<float> llrs) {
    const Place place{samples, middle, side};
    double step = step_;
    load(place, step, 0);
    const Equalizer::Drift drift = equalizer_.training_drift();
    const bool steady =
        !recent_steps_.empty() && std::fabs(drift.value) < kSurprisingDeviations * drift.deviation;
    if (!steady) {
        // A wrong clock also spreads carriers into each other, so the second estimate is better.
        step = corrected(step, drift.value);
        load(place, step, 0);
        step = corrected(step, equalizer_.training_drift().value);
    }
    const size_t symbols = symbols_within(static_cast<double>(room) / step);
    if (symbols == 0) return std::nullopt;
    if (load(place, step, symbols) < kDarkShare && side == Side::before) return std::nullopt;
    double left = equalizer_.fit(steady);
    if (std::fabs(left) * static_cast<double>(symbols) > 1) {
        step = corrected(step, left);
        load(place, step, symbols);
        left = equalizer_.fit(true);
    }
    if (side == Side::after) remember(corrected(step, left), symbols);
    return Reading{demap(side, symbols, llrs), symbols == format_.settings().data_symbols};
}

size_t FrameReader::symbols_within(double slots) const {
    const auto& settings = format_.settings();
    // The FFT leaves out half a prefix at each end of a symbol.
    const double spare = static_cast<double>(settings.cyclic_prefix) / 2 + 1;
    const double symbols = (slots + spare) / static_cast<double>(format_.symbol_slots()) -
                           static_cast<double>(settings.training_symbols) / 2;
    return static_cast<size_t>(
        std::clamp(symbols, 0.0, static_cast<double>(settings.data_symbols)));
}

// Returns the power of the data symbols over that of the training.
double FrameReader::load(const Place& place, double step, size_t symbols) {
    const auto& settings = format_.settings();
    const size_t training = settings.training_symbols;
    const auto slots = static_cast<double>(format_.symbol_slots());
    equalizer_.clear();
    for (size_t row = 0; row < training + symbols; ++row) {
        const bool backwards = row >= training && place.side == Side::before;
        const double outwards = static_cast<double>(row) - static_cast<double>(training - 1) / 2;
        const double time = backwards ? -outwards : outwards;
        // Half of the prefix is spare for what comes early, and half for echoes.
        const double first = time * slots - static_cast<double>(settings.fft_size) / 2;
        interpolator_.read(place.samples, place.middle, first * step, step, fft_->samples());
        fft_->forward();
        const auto carriers = fft_->bins().subspan(settings.empty_carriers, settings.carriers);
        equalizer_.add(time, carriers);
    }
    return equalizer_.energy(training, symbols) / (equalizer_.energy(0, training) + 1e-300) *
           static_cast<double>(training) / static_cast<double>(std::max<size_t>(symbols, 1));
}

double FrameReader::corrected(double step, double drift) const {
    const double wanted = step * (1 + drift / static_cast<double>(format_.symbol_slots()));
    if (std::isnan(wanted)) return step;
    return std::clamp(wanted, stated_step_ * (1 - kMaxOffset), stated_step_ * (1 + kMaxOffset));
}

void FrameReader::remember(double step, size_t symbols) {
    if (recent_steps_.size() == kClockFrames) recent_steps_.erase(recent_steps_.begin());
    // The stub of a frame at the end of a capture says little about the clock.
    const bool stub = symbols < format_.settings().data_symbols && !recent_steps_.empty();
    recent_steps_.push_back(stub ? step_ : step);
    sorted_steps_ = recent_steps_;
    std::sort(sorted_steps_.begin(), sorted_steps_.end());
    step_ = sorted_steps_[sorted_steps_.size() / 2];
    step_sum_ += step_;
    equalizer_.remember_noise();
    ++measurements_.frames;
    for (size_t c = 0; c < measurements_.signal.size(); ++c) {
        measurements_.signal[c] += equalizer_.signal(c);
        measurements_.noise[c] += equalizer_.noise(c);
    }
    auto& points = measurements_.points;
    for (size_t i = 0; i < symbols && points.size() < CarrierMeasurements::kMaxPoints; ++i) {
        const auto row = equalizer_.row(format_.settings().training_symbols + i);
        points.insert(points.end(), row.begin(), row.end());
    }
}

ChannelEstimate FrameReader::demap(Side side, size_t symbols, Span<float> llrs) {
    const auto& settings = format_.settings();
    const auto& own = equalizer_.snrs();
    const auto carriers = static_cast<double>(settings.carriers);
    const auto average =
        static_cast<float>(std::accumulate(own.begin(), own.end(), 0.0) / carriers);
    const Span<const float> snrs =
        snr_ == CarrierSnr::own ? Span<const float>(own) : Span<const float>(&average, 1);
    const size_t bits = symbol_llrs_.size();
    for (size_t i = 0; i < symbols; ++i) {
        const size_t first = bits * (side == Side::after ? i : settings.data_symbols - 1 - i);
        format_.qam().demap(equalizer_.row(settings.training_symbols + i), snrs, rule_,
                            symbol_llrs_);
        const size_t count = std::min(bits, llrs.size() - std::min(first, llrs.size()));
        std::transform(symbol_llrs_.data(), symbol_llrs_.data() + count, &signs_[first],
                       llrs.data() + std::min(first, llrs.size()), std::multiplies<>());
    }
    double signal = 0;
    for (size_t c = 0; c < settings.carriers; ++c) signal += equalizer_.signal(c);
    const double gain =
        std::sqrt(signal / carriers) / format_.bin_scale() / static_cast<double>(settings.fft_size);
    const double noise = average > 0 ? gain * gain / 2 / average : 0;
    return {{static_cast<float>(gain)}, 0, static_cast<float>(noise)};
}

}  // namespace gr::fsofec::ofdm
