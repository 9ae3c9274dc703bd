#include "modem/clock/clock_tracker.h"

#include <algorithm>
#include <cmath>

namespace gr::fsofec {
namespace {

// In noise, a sum's power over its terms' energy passes x with a probability below exp(-x).
constexpr double kPhaseSignificance = 7;
constexpr double kFrequencySignificance = 10;
constexpr double kSpectrumMemory = 0.95;
// A larger surprise is a gap in the samples, not drift.
constexpr double kSteadyCycles = 0.1;
// Noise passes for a clock once in a thousand windows, and must not throw the phase far.
constexpr double kJumpSignificance = 16;
// Coasting uses the mean frequency of the recent steady windows, once there are enough.
constexpr double kCoastMemory = 0.998;
constexpr double kEnoughHops = 16;
// While the phase is steady, the search for its frequency can rest.
constexpr uint64_t kSteadySearchEvery = 8;

}  // namespace

ClockTracker::ClockTracker(size_t half_window, size_t hop, double max_frequency)
    : hop_(static_cast<double>(hop)),
      bin_width_(0.2 / static_cast<double>(half_window)),
      weighted_(2 * half_window) {
    const auto half = static_cast<double>(half_window);
    for (size_t i = 0; i < 2 * half_window; ++i) {
        weights_.push_back(1 - std::fabs(static_cast<double>(i) + 0.5 - half) / half);
    }
    const int edge = static_cast<int>(max_frequency / bin_width_) + 2;
    for (int bin = -edge; bin <= edge; ++bin) bins_.add(bin * bin_width_);
    spectrum_.resize(2 * edge + 1);
}

std::complex<double> ClockTracker::sum_at(double frequency) const {
    const std::complex<double> turn = std::polar(1.0, 2 * M_PI * frequency);
    std::complex<double> sum;
    for (const auto& block : weighted_) sum = sum * turn + block;
    // Horner's rule refers the phase to the last block; the centre is wanted.
    return sum * std::polar(1.0, -M_PI * frequency * static_cast<double>(weighted_.size() - 1));
}

void ClockTracker::update_frequency(double energy) {
    if (!std::isnormal(energy)) return;
    const Span<const float> powers = bins_.powers(weighted_, 1 / std::sqrt(energy));
    if (*std::max_element(powers.begin(), powers.end()) <= kFrequencySignificance) return;
    for (size_t bin = 0; bin < spectrum_.size(); ++bin) {
        spectrum_[bin] = kSpectrumMemory * spectrum_[bin] + powers[bin];
    }
    const auto peak = std::max_element(spectrum_.begin() + 1, spectrum_.end() - 1);
    const double below = std::log(*(peak - 1) / *peak);
    const double above = std::log(*(peak + 1) / *peak);
    const double vertex = below + above < 0 ? (below - above) / (2 * (below + above)) : 0;
    const double from_middle = static_cast<double>(peak - spectrum_.begin()) -
                               static_cast<double>(spectrum_.size() - 1) / 2;
    frequency_ = (from_middle + (std::fabs(vertex) < 1 ? vertex : 0)) * bin_width_;
}

double ClockTracker::next_phase(const std::complex<double>* window, bool wandering) {
    double energy = 0;
    for (size_t i = 0; i < weighted_.size(); ++i) {
        weighted_[i] = window[i] * weights_[i];
        energy += std::norm(weighted_[i]);
    }
    const auto calm = wandering ? static_cast<uint64_t>(windows_) : streak_;
    if (calm < kSteadySearchEvery || calm % kSteadySearchEvery == 0) update_frequency(energy);
    const std::complex<double> sum = sum_at(frequency_);
    const bool settled = recent_hops_ >= kEnoughHops;
    double advance = settled ? recent_advance_ / recent_hops_ : frequency_ * hop_;
    // The sender's clock has changed.
    if (std::fabs(advance - frequency_ * hop_) > kSteadyCycles / 2 &&
        std::norm(sum) > kJumpSignificance * energy) {
        recent_hops_ = recent_advance_ = 0;
        advance = frequency_ * hop_;
    }
    const double surprise = std::remainder(std::arg(sum) / (2 * M_PI) - phase_ - advance, 1.0);
    const bool steady = std::fabs(surprise) < kSteadyCycles;
    const bool locked =
        std::norm(sum) > (steady || !settled ? kPhaseSignificance : kJumpSignificance) * energy;
    // Until there is a clock to coast on, even a doubtful phase is the best guess.
    if (locked || locked_windows_ == 0) advance += surprise;
    coasted_hops_ += 1;
    coasted_advance_ += advance;
    if (locked && steady && locked_windows_ > 0) {
        recent_hops_ = kCoastMemory * recent_hops_ + coasted_hops_;
        recent_advance_ = kCoastMemory * recent_advance_ + coasted_advance_;
        if (was_locked_) {
            ++steady_hops_;
            steady_advance_ += advance;
        }
    }
    if (locked) {
        ++locked_windows_;
        coasted_hops_ = coasted_advance_ = 0;
    }
    streak_ = locked && steady ? streak_ + 1 : 0;
    ++windows_;
    was_locked_ = locked;
    return phase_ += advance;
}

double ClockTracker::mean_frequency() const {
    return steady_hops_ > 0 ? steady_advance_ / (steady_hops_ * hop_) : NAN;
}

double ClockTracker::locked_fraction() const {
    return windows_ > 0 ? locked_windows_ / windows_ : 0;
}

}  // namespace gr::fsofec
