#include "modem/levels/amplitude_sums.h"

#include <algorithm>
#include <cmath>

#include "modem/common/fast_tanh.h"
#include "modem/levels/level_estimator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/levels/amplitude_sums.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::amplitude_sums::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kBlock = AmplitudeTracker::kBlock;

/// The sum of term(i) for i below `count`, as a tree.
template <class Term>
HWY_INLINE double sum_of(size_t count, Term term) {
    HWY_ALIGN float terms[kBlock];
    for (size_t i = 0; i < count; ++i) terms[i] = term(i);
    for (size_t i = count; i < kBlock; ++i) terms[i] = 0;
    const hn::CappedTag<float, 8> d;
    for (size_t i = 0; i < 8; i += hn::Lanes(d)) {
        const auto pair = [&](size_t at) HWY_ATTR {
            return hn::Add(hn::LoadU(d, terms + at), hn::LoadU(d, terms + at + 32));
        };
        hn::StoreU(hn::Add(hn::Add(pair(i), pair(i + 16)), hn::Add(pair(i + 8), pair(i + 24))), d,
                   terms + i);
    }
    return ((terms[0] + terms[4]) + (terms[1] + terms[5])) +
           ((terms[2] + terms[6]) + (terms[3] + terms[7]));
}

/// Calls work(block, count), where the compiler knows the count of whole blocks.
template <class Work>
HWY_INLINE void for_blocks(size_t values, Work work) {
    for (size_t block = 0; block < values / kBlock; ++block) {
        work(block, std::integral_constant<size_t, kBlock>());
    }
    if (values % kBlock != 0) work(values / kBlock, values % kBlock);
}

void subtract_kernel(Span<const float> values, float first, float* out, double* sums) {
    for_blocks(values.size(), [=](size_t block, auto count) HWY_ATTR {
        const float* in = &values[block * kBlock];
        float* x = out + block * kBlock;
        for (size_t i = 0; i < count; ++i) x[i] = in[i] - first;
        sums[block] = sum_of(count, [x](size_t i) HWY_ATTR { return x[i]; });
    });
}

void shift_kernel(Span<float> values, const float* shifts, double* squares) {
    for_blocks(values.size(), [=](size_t block, auto count) HWY_ATTR {
        float* x = &values[block * kBlock];
        const float shift = shifts[block];
        for (size_t i = 0; i < count; ++i) x[i] -= shift;
        squares[block] = sum_of(count, [x](size_t i) HWY_ATTR { return x[i] * x[i]; });
    });
}

void moments_kernel(const float* x, double& second, double& fourth) {
    second = fourth = 0;
    if (std::all_of(x, x + kBlock, [x](float value) { return value == *x; })) return;
    second = sum_of(kBlock, [x](size_t i) HWY_ATTR { return x[i] * x[i]; }) / kBlock;
    const auto unit = static_cast<float>(1 / std::sqrt(second));
    fourth = second * second / kBlock * sum_of(kBlock, [x, unit](size_t i) HWY_ATTR {
                 const float square = (x[i] * unit) * (x[i] * unit);
                 return square * square;
             });
}

void match_kernel(Span<const float> values, const float* known, const Fit* fits, double* matches,
                  double* offsets) {
    for_blocks(values.size(), [=](size_t block, auto count) HWY_ATTR {
        const float* x = &values[block * kBlock];
        const Fit fit = fits[block];
        const float gain = fit.variance > 0 ? fit.amplitude / fit.variance : 0;
        HWY_ALIGN float soft[kBlock];
        for (size_t i = 0; i < count; ++i) soft[i] = fast_tanh(gain * x[i]);
        if (known != nullptr) {
            const float* sure = known + block * kBlock;
            for (size_t i = 0; i < count; ++i)
                soft[i] = sure[i] + (1 - sure[i] * sure[i]) * soft[i];
        }
        matches[block] = sum_of(count, [&](size_t i) HWY_ATTR { return x[i] * soft[i]; });
        offsets[block] =
            sum_of(count, [&](size_t i) HWY_ATTR { return x[i] - fit.amplitude * soft[i]; });
    });
}

void llr_kernel(Span<float> values, const Fit* fits) {
    for_blocks(values.size(), [=](size_t block, auto count) HWY_ATTR {
        const Fit fit = fits[block];
        const float gain = fit.variance > 0 ? 2 * fit.amplitude / fit.variance : 0;
        float* x = &values[block * kBlock];
        for (size_t i = 0; i < count; ++i) x[i] = limited_llr(gain * x[i]);
    });
}

}  // namespace gr::fsofec::amplitude_sums::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::amplitude_sums {

HWY_EXPORT(subtract_kernel);
HWY_EXPORT(shift_kernel);
HWY_EXPORT(moments_kernel);
HWY_EXPORT(match_kernel);
HWY_EXPORT(llr_kernel);

void subtract(Span<const float> values, float first, float* out, double* sums) {
    HWY_DYNAMIC_DISPATCH(subtract_kernel)(values, first, out, sums);
}

void shift(Span<float> values, const float* shifts, double* squares) {
    HWY_DYNAMIC_DISPATCH(shift_kernel)(values, shifts, squares);
}

void moments(const float* block, double& second, double& fourth) {
    HWY_DYNAMIC_DISPATCH(moments_kernel)(block, second, fourth);
}

void match(Span<const float> values, const float* known, const Fit* fits, double* matches,
           double* offsets) {
    HWY_DYNAMIC_DISPATCH(match_kernel)(values, known, fits, matches, offsets);
}

void to_llrs(Span<float> values, const Fit* fits) {
    HWY_DYNAMIC_DISPATCH(llr_kernel)(values, fits);
}

}  // namespace gr::fsofec::amplitude_sums
#endif
