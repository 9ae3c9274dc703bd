#include "modem/mimo/matched_filter.h"

#include <algorithm>
#include <cmath>

#include "modem/mimo/pulse.h"

namespace gr::fsofec::mimo {
namespace {

// The square of a power must still fit in a float.
constexpr float kLargestSample = 1e8F;

}  // namespace

double Timing::median_start() const {
    std::vector<double> sorted = starts;
    std::sort(sorted.begin(), sorted.end());
    return sorted[sorted.size() / 2];
}

void Timing::advance(double symbols) {
    for (double& start : starts) start += symbols * period;
}

MatchedFilter::MatchedFilter(size_t channels, double samples_per_symbol, double roll_off)
    : filter_(root_raised_cosine(roll_off, 1 / samples_per_symbol)),
      samples_per_symbol_(samples_per_symbol),
      samples_(channels),
      firsts_(channels) {}

void MatchedFilter::append(const StreamViews& samples) {
    for (size_t k = 0; k < samples_.size(); ++k) {
        const int64_t first = samples_[k].end();
        samples_[k].append(samples[k]);
        for (Complex& sample : Span<Complex>(samples_[k].at(first), samples[k].size())) {
            if (std::abs(sample.real()) + std::abs(sample.imag()) < kLargestSample) continue;
            sample = 0;
            ++invalid_samples_;
        }
    }
}

void MatchedFilter::release_before(double position) {
    for (auto& history : samples_) history.release_before(static_cast<int64_t>(position));
}

double MatchedFilter::slack(size_t symbols) {
    return 4 * kPulseReach + 4e-3 * symbols;
}

void MatchedFilter::open(const Timing& timing, size_t symbols) {
    const auto count = static_cast<int64_t>((symbols + 2 * slack(symbols)) * samples_per_symbol_);
    if (static_cast<size_t>(count) > opened_.length()) opened_.resize(samples_.size(), count);
    carrier_.resize(count);
    const std::complex<double> step = std::polar(1.0, -2 * M_PI * timing.frequency);
    std::complex<double> phasor = 1;
    for (Complex& value : carrier_) value = Complex(std::exchange(phasor, phasor * step));

    for (size_t k = 0; k < samples_.size(); ++k) {
        const auto& history = samples_[k];
        const int64_t first = firsts_[k] =
            std::llround(timing.starts[k] - slack(symbols) * samples_per_symbol_);
        const int64_t from = std::clamp<int64_t>(history.begin() - first, 0, count);
        const int64_t to = std::clamp<int64_t>(history.end() - first, from, count);
        const Row row = opened_[k];
        for (int64_t i = 0; i < from; ++i) row.set(i, 0);
        for (int64_t i = from; i < to; ++i) row.set(i, times(*history.at(first + i), carrier_[i]));
        for (int64_t i = to; i < count; ++i) row.set(i, 0);
    }
}

void MatchedFilter::sample(const Timing& timing, double shift, Span<const uint32_t> indices,
                           const Rows& out) const {
    for (size_t k = 0; k < samples_.size(); ++k) {
        const double start = timing.starts[k] - firsts_[k] + shift * timing.period;
        interpolate(filter_, opened_[k], start, timing.period, indices, out[k]);
    }
}

}  // namespace gr::fsofec::mimo
