#include "modem/common/interpolator.h"

#include <boost/math/special_functions/sinc.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/common/interpolator.cc"
#include <hwy/foreach_target.h>

#include "modem/common/block_sums-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {

constexpr size_t kTapLanes = 8;

constexpr size_t kRun = 64;

/// It has a row of `taps` weights for each of `phases`, and one more.
struct Filters {
    const float* weights;
    size_t taps;
    size_t phases;
};

/// Any readings, with times that count from `samples`.
HWY_INLINE void read_each(Filters filters, const float* samples, double first, double step,
                          Span<float> readings) {
    using Sums = BlockSums<1, kTapLanes>;
    // Times in fixed point are quicker, and a run is too short for their rounding to show.
    constexpr double kOne = 0x1p32;
    const auto fixed_step = static_cast<uint64_t>(step * kOne);
    auto time = static_cast<uint64_t>(first * kOne);
    Sums totals({readings.data()});
    for (size_t left = readings.size(); left > 0; --left, time += fixed_step) {
        const float* values = samples + (time >> 32U);
        const size_t phase = ((time & UINT32_MAX) * filters.phases + (1U << 31U)) >> 32U;
        const float* weights = filters.weights + phase * filters.taps;
        totals.next(filters.taps, [=](size_t i, auto* sums) HWY_ATTR {
            sums[0] =
                sums[0] + hn::LoadU(Sums::Tag(), weights + i) * hn::LoadU(Sums::Tag(), values + i);
        });
    }
    totals.flush();
}

/// A run of readings a sample apart, whose phase moves slowly from `first` to `last`. They lie on a
/// line between the outputs of two fixed filters.
HWY_INLINE void read_between(Filters filters, const float* values, double first, double last,
                             float* readings) {
    const SlotTag d;
    constexpr size_t kVectors = 4;
    const auto low = std::min(static_cast<size_t>(std::min(first, last)), filters.phases - 1);
    const size_t high = std::min(static_cast<size_t>(std::max(first, last)) + 1, filters.phases);
    const auto apart = static_cast<double>(high - low);
    const Slots start = hn::Set(d, static_cast<float>((first - static_cast<double>(low)) / apart));
    const Slots slope = hn::Set(d, static_cast<float>((last - first) / (kRun - 1) / apart));
    for (size_t done = 0; done < kRun; done += kVectors * hn::Lanes(d)) {
        Slots early[kVectors];
        Slots late[kVectors];
        for (size_t v = 0; v < kVectors; ++v) early[v] = late[v] = hn::Zero(d);
        for (size_t tap = 0; tap < filters.taps; ++tap) {
            const Slots early_weight = hn::Set(d, filters.weights[low * filters.taps + tap]);
            const Slots late_weight = hn::Set(d, filters.weights[high * filters.taps + tap]);
            for (size_t v = 0; v < kVectors; ++v) {
                const Slots own = hn::LoadU(d, values + done + v * hn::Lanes(d) + tap);
                early[v] = hn::MulAdd(own, early_weight, early[v]);
                late[v] = hn::MulAdd(own, late_weight, late[v]);
            }
        }
        for (size_t v = 0; v < kVectors; ++v) {
            const size_t i = done + v * hn::Lanes(d);
            const Slots share = hn::MulAdd(hn::Iota(d, static_cast<float>(i)), slope, start);
            hn::StoreU(hn::MulAdd(share, late[v] - early[v], early[v]), d, readings + i);
        }
    }
}

void read_kernel(const float* weights, size_t taps, size_t phases, const float* samples,
                 double first, double step, Span<float> readings) {
    // Over so much of a sample, the line is within 70 dB of the signal.
    constexpr double kStraight = 0.015;
    const Filters filters{weights, taps, phases};
    const double drift = (step - 1) * (kRun - 1);
    for (size_t done = 0; done < readings.size(); done += kRun) {
        const Span<float> run = readings.subspan(done, std::min(kRun, readings.size() - done));
        const double time = first + static_cast<double>(done) * step;
        const float* values = samples + static_cast<size_t>(time);
        const double late = time - std::floor(time);
        if (run.size() == kRun && std::fabs(drift) < kStraight && late + drift >= 0 &&
            late + drift < 1) {
            const auto scale = static_cast<double>(phases);
            read_between(filters, values, late * scale, (late + drift) * scale, run.data());
        } else {
            read_each(filters, values, late, step, run);
        }
    }
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {
namespace {

HWY_EXPORT(read_kernel);

constexpr size_t kLanes = HWY_NAMESPACE::kTapLanes;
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
    HWY_DYNAMIC_DISPATCH(read_kernel)
    (weights_.data(), taps_, phases_, start, first - whole, step, readings);
}

}  // namespace gr::fsofec
#endif
