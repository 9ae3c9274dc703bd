// Near a whole number of samples a symbol, long runs of intervals start that many samples apart,
// plus a slowly moving fraction. The compiler puts such runs into SIMD.
#include "modem/clock/matched_filter.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/clock/matched_filter.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {

/// Symbol i starts at Stride * i + late + drift * i, and the last two terms stay from 0 to 1.
template <size_t Stride>
void integrate_run(const float* HWY_RESTRICT x, float late, float drift, float scale, int32_t count,
                   float* HWY_RESTRICT symbols) {
    for (int32_t i = 0; i < count; ++i) {
        const float* own = x + Stride * i;
        const float start = late + drift * static_cast<float>(i);
        float sum = (1 - start) * own[0] + (start + drift) * own[Stride];
        for (size_t j = 1; j < Stride; ++j) sum += own[j];
        symbols[i] = sum * scale;
    }
}

void integrate(const float* samples, double first, double step, Span<float> symbols) {
    constexpr decltype(&integrate_run<2>) kByStride[] = {
        nullptr,          nullptr,          integrate_run<2>, integrate_run<3>, integrate_run<4>,
        integrate_run<5>, integrate_run<6>, integrate_run<7>, integrate_run<8>};
    constexpr double kOne = 0x1p32;
    constexpr double kSlowDrift = 0.02;
    const auto stride = static_cast<size_t>(std::lround(step));
    const double drift = step - static_cast<double>(stride);
    const auto run = stride < std::size(kByStride) && std::fabs(drift) < kSlowDrift
                         ? kByStride[stride]
                         : nullptr;
    const auto whole = static_cast<size_t>(step);
    const auto excess = static_cast<float>(step - static_cast<double>(whole));
    const auto scale = static_cast<float>(1 / step);
    const int64_t fixed_step = std::llround(step * kOne);
    int64_t time = std::llround(first * kOne);
    for (size_t done = 0; done < symbols.size();) {
        const float* x = samples + (time >> 32);
        const float late = static_cast<float>(time & 0xFFFFFFFF) * 0x1p-32F;
        size_t count = 0;
        if (run != nullptr) {
            const double room = (drift > 0 ? 1 - late : late) / (std::fabs(drift) + 1e-12);
            count = static_cast<size_t>(std::min(room, static_cast<double>(symbols.size() - done)));
            run(x, late, static_cast<float>(drift), scale, static_cast<int32_t>(count),
                &symbols[done]);
        }
        if (count == 0) {
            const float tail = late + excess;
            const float near_tail = std::min(tail, 1.0F);
            float sum =
                (1 - late) * x[0] + near_tail * x[whole] + (tail - near_tail) * x[whole + 1];
            for (size_t i = 1; i < whole; ++i) sum += x[i];
            symbols[done] = sum * scale;
            count = 1;
        }
        done += count;
        time += static_cast<int64_t>(count) * fixed_step;
    }
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {

HWY_EXPORT(integrate);

void integrate_and_dump(const float* samples, double first, double step, Span<float> symbols) {
    HWY_DYNAMIC_DISPATCH(integrate)(samples, first, step, symbols);
}

}  // namespace gr::fsofec
#endif
