#include "modem/common/interpolator.h"

#include <boost/math/special_functions/sinc.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::fsofec {
namespace {

constexpr size_t kLanes = 8;
// Kaiser's rules for 70 dB: the window's shape, and its length times the transition's width.
constexpr double kBeta = 6.76;
constexpr double kLengthTimesWidth = 4.32;
constexpr double kNarrowestTransition = 0.02;
constexpr double kPhasesPerReading = 2048;

double bessel_i0(double x) {
    double sum = 1;
    double term = 1;
    for (int k = 1; k < 20; ++k) sum += term *= x * x / (4 * k * k);
    return sum;
}

}  // namespace

Interpolator::Interpolator(double step, double bandwidth) {
    const double rate = std::min(1.0, 1 / step);
    const double transition = std::max(rate - 2 * bandwidth, kNarrowestTransition * rate);
    taps_ = kLanes * static_cast<size_t>(std::ceil(kLengthTimesWidth / transition / kLanes));
    phases_ = static_cast<size_t>(std::ceil(kPhasesPerReading * rate));
    weights_.resize((phases_ + 1) * taps_);
    const double half = static_cast<double>(taps_) / 2;
    for (size_t phase = 0; phase <= phases_; ++phase) {
        const auto row = Span<float>(weights_).row(phase, taps_);
        const double centre = half - 1 + static_cast<double>(phase) / static_cast<double>(phases_);
        for (size_t i = 0; i < taps_; ++i) {
            const double x = static_cast<double>(i) - centre;
            const double window = bessel_i0(kBeta * std::sqrt(1 - x * x / (half * half)));
            row[i] = static_cast<float>(boost::math::sinc_pi(M_PI * rate * x) * window);
        }
        // With the same gain at 0 Hz in every phase, an offset leaves no trace on the carriers.
        const double sum = std::accumulate(row.begin(), row.end(), 0.0);
        for (float& weight : row) weight = static_cast<float>(weight / sum);
    }
}

void Interpolator::read(const History<float>& samples, int64_t origin, double first, double step,
                        Span<float> readings) const {
    const double whole = std::floor(first);
    const float* start = samples.at(origin + static_cast<int64_t>(whole) + 2 - reach());
    const auto phases = static_cast<double>(phases_);
    double time = first - whole;
    for (float& reading : readings) {
        const auto index = static_cast<int64_t>(time);
        // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative, and lround is slow.
        const auto phase = static_cast<int64_t>((time - static_cast<double>(index)) * phases + 0.5);
        const float* weights = &weights_[phase * taps_];
        const float* values = start + index;
        std::array<float, kLanes> sums{};
        for (size_t tap = 0; tap < taps_; tap += kLanes) {
            for (size_t i = 0; i < kLanes; ++i) sums[i] += weights[tap + i] * values[tap + i];
        }
        reading = ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
                  ((sums[1] + sums[5]) + (sums[3] + sums[7]));
        time += step;
    }
}

}  // namespace gr::fsofec
