// Intervals start at irregular samples, and gathering those is slow. So the kernel integrates from
// every sample as if an interval started in it, and packs the lanes in which one does.
#include "modem/clock/part_means.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "aligned.h"
#include "modem/clock/matched_filter.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/clock/part_means.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "modem/common/pack-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kBatch = 512;
using Batch = std::array<float, kBatch + kMaxLanes<float>>;

/// Intervals of `Whole` samples and a fraction, whose starts are at least a sample apart.
template <size_t Whole>
void integrate_batch(const float* samples, double first, double spacing, double length,
                     size_t count, Batch& means) {
    const hn::CappedTag<float, kMaxLanes<float>> d;
    const hn::RebindToSigned<decltype(d)> di;
    constexpr int32_t kOne = 1 << 26;
    const auto period = static_cast<int32_t>(std::lround(spacing * kOne));
    const auto turn = static_cast<int32_t>(static_cast<int64_t>(hn::Lanes(d)) * kOne % period);
    // For each lane, the time from its sample to the next start.
    std::array<int32_t, kMaxLanes<float>> waits{};
    waits[0] = static_cast<int32_t>((first - std::floor(first)) * kOne);
    for (size_t i = 1; i < hn::Lanes(d); ++i) {
        waits[i] = waits[i - 1] - kOne + (waits[i - 1] < kOne ? period : 0);
    }
    auto wait = hn::LoadU(di, waits.data());
    const auto one = hn::Set(d, 1);
    const auto excess = hn::Set(d, static_cast<float>(length - Whole));
    const auto scale = hn::Set(d, static_cast<float>(1 / length));
    const float* x = samples + static_cast<int64_t>(std::floor(first));
    for (size_t done = 0; done < count; x += hn::Lanes(d)) {
        const auto late = hn::Mul(hn::ConvertTo(d, wait), hn::Set(d, 1.0F / kOne));
        const auto tail = hn::Add(late, excess);
        const auto near_tail = hn::Min(tail, one);
        auto sum = hn::Mul(near_tail, hn::LoadU(d, x + Whole));
        sum = hn::MulAdd(hn::Sub(tail, near_tail), hn::LoadU(d, x + Whole + 1), sum);
        sum = hn::NegMulAdd(late, hn::LoadU(d, x), sum);
        for (size_t i = 0; i != Whole; ++i) sum = hn::Add(sum, hn::LoadU(d, x + i));
        const auto starts = hn::RebindMask(d, hn::Lt(wait, hn::Set(di, kOne)));
        done += pack(d, hn::Mul(sum, scale), starts, &means[done]);
        wait = hn::Sub(wait, hn::Set(di, turn));
        wait = hn::Add(wait, hn::And(hn::BroadcastSignBit(wait), hn::Set(di, period)));
    }
}

void integrate_parts(const float* samples, double first, double step, Span<float> means) {
    constexpr decltype(&integrate_batch<0>) kByWhole[] = {
        integrate_batch<0>, integrate_batch<1>, integrate_batch<2>,
        integrate_batch<3>, integrate_batch<4>, integrate_batch<5>,
        integrate_batch<6>, integrate_batch<7>, integrate_batch<8>};
    const auto whole = static_cast<size_t>(step);
    if (whole >= std::size(kByWhole)) return integrate_and_dump(samples, first, step, means);
    // Two intervals may start within one sample, so then every other one is taken at a time.
    const size_t passes = whole == 0 ? 2 : 1;
    Batch batch;  // NOLINT: filled as far as it is read
    for (size_t done = 0; done < means.size(); done += passes * kBatch) {
        for (size_t own = done; own < std::min(done + passes, means.size()); ++own) {
            const size_t count = std::min(kBatch, (means.size() - own + passes - 1) / passes);
            kByWhole[whole](samples, first + static_cast<double>(own) * step,
                            static_cast<double>(passes) * step, step, count, batch);
            if (passes == 1) {
                std::copy_n(batch.begin(), count, &means[own]);
            } else {
                for (size_t i = 0; i < count; ++i) means[own + 2 * i] = batch[i];
            }
        }
    }
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {

HWY_EXPORT(integrate_parts);

void part_means(const float* samples, double first, double step, Span<float> means) {
    HWY_DYNAMIC_DISPATCH(integrate_parts)(samples, first, step, means);
}

}  // namespace gr::fsofec
#endif
