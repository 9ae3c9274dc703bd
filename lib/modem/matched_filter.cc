// Near a whole number of samples a symbol, long runs of intervals start that many samples apart,
// plus a slowly moving fraction. The compiler puts such runs into SIMD.
#include "modem/matched_filter.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/matched_filter.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {

/// A time after a symbol's start, in samples.
struct Cut {
    size_t whole;
    float excess;
};

/// Stores the `sum` over the symbol that starts `start` into x[0], as the means between its cuts.
template <size_t Parts>
HWY_INLINE void store(float sum, const float* x, float start, const Cut* cuts, float scale,
                      float* HWY_RESTRICT means) {
    float before = 0;
    for (size_t part = 0; part + 1 < Parts; ++part) {
        const Cut cut = cuts[part];
        const float tail = start + cut.excess;
        const float near_tail = tail < 1 ? tail : 1;
        float until =
            near_tail * x[cut.whole] + (tail - near_tail) * x[cut.whole + 1] - start * x[0];
        for (size_t j = 0; j < cut.whole; ++j) until += x[j];
        means[part] = (until - before) * (Parts * scale);
        before = until;
    }
    means[Parts - 1] = (sum - before) * (Parts * scale);
}

/// Symbol i starts at Stride * i + late + drift * i, and the last two terms stay from 0 to 1.
template <size_t Stride, size_t Parts>
void integrate_run(const float* HWY_RESTRICT x, float late, float drift, float scale, int32_t count,
                   float* HWY_RESTRICT means) {
    const Cut cuts[] = {{Stride / Parts, (Stride % Parts + drift) / Parts},
                        {2 * Stride / Parts, (2 * Stride % Parts + 2 * drift) / Parts}};
    for (int32_t i = 0; i < count; ++i) {
        const float* own = x + Stride * i;
        const float start = late + drift * static_cast<float>(i);
        float sum = (1 - start) * own[0] + (start + drift) * own[Stride];
        for (size_t j = 1; j < Stride; ++j) sum += own[j];
        store<Parts>(sum, own, start, cuts, scale, means + Parts * i);
    }
}

template <size_t Parts>
void integrate_parts(const float* samples, double first, double step, Span<float> means) {
    constexpr decltype(&integrate_run<2, Parts>) kByStride[] = {nullptr,
                                                                nullptr,
                                                                integrate_run<2, Parts>,
                                                                integrate_run<3, Parts>,
                                                                integrate_run<4, Parts>,
                                                                integrate_run<5, Parts>,
                                                                integrate_run<6, Parts>,
                                                                integrate_run<7, Parts>,
                                                                integrate_run<8, Parts>};
    constexpr double kOne = 0x1p32;
    constexpr double kSlowDrift = 0.06;
    const auto stride = static_cast<size_t>(std::lround(step));
    const double drift = step - static_cast<double>(stride);
    const auto run = stride < std::size(kByStride) && std::fabs(drift) < kSlowDrift
                         ? kByStride[stride]
                         : nullptr;
    const auto whole = static_cast<size_t>(step);
    const auto excess = static_cast<float>(step - static_cast<double>(whole));
    const auto cut_at = [](double time) {
        return Cut{static_cast<size_t>(time), static_cast<float>(time - std::floor(time))};
    };
    const Cut cuts[] = {cut_at(step / Parts), cut_at(2 * step / Parts)};
    const size_t symbols = means.size() / Parts;
    const auto scale = static_cast<float>(1 / step);
    const int64_t fixed_step = std::llround(step * kOne);
    int64_t time = std::llround(first * kOne);
    for (size_t done = 0; done < symbols;) {
        const float* x = samples + (time >> 32);
        const float late = static_cast<float>(time & 0xFFFFFFFF) * 0x1p-32F;
        size_t count = 0;
        if (run != nullptr) {
            const double room = (drift > 0 ? 1 - late : late) / (std::fabs(drift) + 1e-12);
            count = static_cast<size_t>(std::min(room, static_cast<double>(symbols - done)));
            run(x, late, static_cast<float>(drift), scale, static_cast<int32_t>(count),
                &means[Parts * done]);
        }
        if (count == 0) {
            const float tail = late + excess;
            const float near_tail = std::min(tail, 1.0F);
            float sum =
                (1 - late) * x[0] + near_tail * x[whole] + (tail - near_tail) * x[whole + 1];
            for (size_t i = 1; i < whole; ++i) sum += x[i];
            store<Parts>(sum, x, late, cuts, scale, &means[Parts * done]);
            count = 1;
        }
        done += count;
        time += static_cast<int64_t>(count) * fixed_step;
    }
}

void integrate(const float* samples, double first, double step, size_t parts, Span<float> means) {
    constexpr decltype(&integrate_parts<1>) kByParts[] = {integrate_parts<1>, integrate_parts<2>,
                                                          integrate_parts<3>};
    kByParts[parts - 1](samples, first, step, means);
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {

HWY_EXPORT(integrate);

void integrate_and_dump(const float* samples, double first, double step, size_t parts,
                        Span<float> means) {
    HWY_DYNAMIC_DISPATCH(integrate)(samples, first, step, parts, means);
}

}  // namespace gr::fsofec
#endif
