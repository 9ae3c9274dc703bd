#include "modem/interference/kernels.h"

#include <cmath>

#include "aligned.h"
#include "modem/common/vector_sums.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/interference/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::interference::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kMaxLanes<float>>;

void mix_down_kernel(Span<const float> samples, Span<const float> cosines, const float* sines,
                     std::complex<float>* sums) {
    const Floats d;
    for (const float* chunk = samples.begin(); chunk != samples.end(); chunk += cosines.size()) {
        auto real = hn::Zero(d);
        auto imag = hn::Zero(d);
        for (size_t i = 0; i < cosines.size(); i += hn::Lanes(d)) {
            const auto sample = hn::LoadU(d, chunk + i);
            real = hn::MulAdd(sample, hn::LoadU(d, &cosines[i]), real);
            imag = hn::NegMulAdd(sample, hn::LoadU(d, sines + i), imag);
        }
        *sums++ = {hn::GetLane(hn::SumOfLanes(d, real)), hn::GetLane(hn::SumOfLanes(d, imag))};
    }
}

void mix_up_kernel(const std::complex<float>* phasors, Span<const float> cosines,
                   const float* sines, Span<float> samples) {
    const Floats d;
    for (float* chunk = samples.begin(); chunk != samples.end();
         chunk += cosines.size(), ++phasors) {
        const auto real = hn::Set(d, phasors->real());
        const auto imag = hn::Set(d, phasors->imag());
        for (size_t i = 0; i < cosines.size(); i += hn::Lanes(d)) {
            const auto rest =
                hn::NegMulAdd(real, hn::LoadU(d, &cosines[i]), hn::LoadU(d, chunk + i));
            hn::StoreU(hn::MulAdd(imag, hn::LoadU(d, sines + i), rest), d, chunk + i);
        }
    }
}

void differences_kernel(const double* sums, size_t lag, Span<float> magnitudes) {
    for (size_t i = 0; i < magnitudes.size(); ++i) {
        magnitudes[i] =
            std::fabs(static_cast<float>(sums[i] - 2 * sums[i + lag] + sums[i + 2 * lag]));
    }
}

void distances_kernel(Span<const float> cells, const float* lows, const float* highs,
                      float* distances) {
    const hn::CappedTag<float, 8> d;
    for (size_t i = 0; i < cells.size(); i += hn::Lanes(d)) {
        const auto cell = hn::LoadU(d, &cells[i]);
        const auto held = hn::Clamp(cell, hn::Set(d, lows[i / 8]), hn::Set(d, highs[i / 8]));
        hn::StoreU(hn::Abs(hn::Sub(cell, held)), d, distances + i);
    }
}

size_t first_above_kernel(Span<const float> values, size_t first, float limit) {
    const Floats d;
    while (first + hn::Lanes(d) <= values.size() &&
           hn::AllFalse(d, hn::Gt(hn::LoadU(d, &values[first]), hn::Set(d, limit)))) {
        first += hn::Lanes(d);
    }
    while (first < values.size() && !(values[first] > limit)) ++first;
    return first;
}

void polynomial_kernel(const float* places, const float* polynomial, float ratio,
                       Span<float> lower) {
    for (size_t i = 0; i < lower.size(); ++i)
        lower[i] = places[i] * polynomial[i] - ratio * lower[i];
}

// Counting has no branch to mispredict, so halving the range beats sorting.
float quantile_kernel(Span<const float> values, double share) {
    constexpr int kMostHalvings = 40;
    const Moments range = moments_about(0, values);
    const auto wanted = static_cast<uint32_t>(share * static_cast<double>(values.size() - 1)) + 1;
    float low = range.lowest;
    float high = range.highest;
    for (int step = 0; step < kMostHalvings && high - low > std::fabs(high) / 128; ++step) {
        const float middle = (low + high) / 2;
        uint32_t below = 0;
        for (const float value : values) below += value <= middle ? 1 : 0;
        (below >= wanted ? high : low) = middle;
    }
    return high - low > std::fabs(high) / 128 ? low : (low + high) / 2;
}

}  // namespace gr::fsofec::interference::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::interference {

HWY_EXPORT(mix_down_kernel);
HWY_EXPORT(mix_up_kernel);
HWY_EXPORT(differences_kernel);
HWY_EXPORT(distances_kernel);
HWY_EXPORT(first_above_kernel);
HWY_EXPORT(polynomial_kernel);
HWY_EXPORT(quantile_kernel);

void mix_down(Span<const float> samples, Span<const float> cosines, const float* sines,
              std::complex<float>* sums) {
    HWY_DYNAMIC_DISPATCH(mix_down_kernel)(samples, cosines, sines, sums);
}

void subtract_mixed_up(const std::complex<float>* phasors, Span<const float> cosines,
                       const float* sines, Span<float> samples) {
    HWY_DYNAMIC_DISPATCH(mix_up_kernel)(phasors, cosines, sines, samples);
}

void second_differences(const double* sums, size_t lag, Span<float> magnitudes) {
    HWY_DYNAMIC_DISPATCH(differences_kernel)(sums, lag, magnitudes);
}

void distances_outside(Span<const float> cells, const float* lows, const float* highs,
                       float* distances) {
    HWY_DYNAMIC_DISPATCH(distances_kernel)(cells, lows, highs, distances);
}

size_t first_above(Span<const float> values, size_t first, float limit) {
    return HWY_DYNAMIC_DISPATCH(first_above_kernel)(values, first, limit);
}

void next_polynomial(const float* places, const float* polynomial, float ratio, Span<float> lower) {
    HWY_DYNAMIC_DISPATCH(polynomial_kernel)(places, polynomial, ratio, lower);
}

float quantile(Span<const float> values, double share) {
    return HWY_DYNAMIC_DISPATCH(quantile_kernel)(values, share);
}

}  // namespace gr::fsofec::interference
#endif
