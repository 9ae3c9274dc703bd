// Sums over blocks of 64 values, in one fixed order on every instruction set.
#if defined(FSOFEC_BLOCK_SUMS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FSOFEC_BLOCK_SUMS_INL_H
#undef FSOFEC_BLOCK_SUMS_INL_H
#else
#define FSOFEC_BLOCK_SUMS_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>

#include "aligned.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using SlotTag = hn::CappedTag<float, kMaxLanes<float>>;
using Slots = hn::Vec<SlotTag>;

/// Takes so many sums over each block in turn. Adding up a vector's lanes would cost as much as the
/// terms do, so the partial sums of sixteen blocks wait and are added up together.
template <size_t Sums>
class BlockSums {
public:
    static constexpr size_t kBlock = 64;

    /// Each array gets a total for each block.
    explicit BlockSums(const std::array<float*, Sums>& totals) : totals_(totals) {}

    /// add(i, sums) adds the terms of the block's values from i on to a vector for each sum.
    template <class Add>
    HWY_INLINE void next(const Add& add) {
        const SlotTag d;
        for (size_t lane = 0; lane < kPartials; lane += hn::Lanes(d)) {
            Slots sums[Sums];
            for (Slots& sum : sums) sum = hn::Zero(d);
            HWY_UNROLL(4)
            for (size_t i = 0; i < kBlock; i += kPartials) add(lane + i, sums);
            for (size_t s = 0; s < Sums; ++s) {
                hn::Store(sums[s], d, &partials_[s][waiting_ * kPartials + lane]);
            }
        }
        if (++waiting_ == kPartials) flush();
    }

    /// After the last block.
    void flush() {
        for (size_t s = 0; s < Sums; ++s) {
            float* values = partials_[s];
            std::fill(values + waiting_ * kPartials, values + kPartials * kPartials, 0.0F);
            for (size_t left = kPartials * kPartials / 2; left >= kPartials; left /= 2) {
                add_pairs(values, left);
            }
            totals_[s] = std::copy_n(values, waiting_, totals_[s]);
        }
        waiting_ = 0;
    }

private:
    static constexpr size_t kPartials = kMaxLanes<float>;

    static HWY_INLINE void add_pairs(float* values, size_t pairs) {
        const SlotTag d;
        for (size_t i = 0; i < pairs; i += hn::Lanes(d)) {
            const Slots low = hn::Load(d, values + 2 * i);
            const Slots high = hn::Load(d, values + 2 * i + hn::Lanes(d));
#if HWY_TARGET == HWY_SCALAR
            hn::Store(hn::Add(low, high), d, values + i);
#else
            hn::Store(hn::Add(hn::ConcatEven(d, high, low), hn::ConcatOdd(d, high, low)), d,
                      values + i);
#endif
        }
    }

    alignas(kMaxVectorBytes) float partials_[Sums][kPartials * kPartials];
    std::array<float*, Sums> totals_;
    size_t waiting_ = 0;
};

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
