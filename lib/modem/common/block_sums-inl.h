// Sums over short blocks of values, in one fixed order on every instruction set.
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
/// terms do, so each block leaves so many `Partials`, and those of many blocks are added up
/// together.
template <size_t Sums, size_t Partials = kMaxLanes<float>>
class BlockSums {
public:
    using Tag = hn::CappedTag<float, Partials>;

    /// Each array gets a total for each block.
    explicit BlockSums(const std::array<float*, Sums>& totals) : totals_(totals) {}

    /// add(i, sums) adds the terms of the block's values from i on to a vector for each sum.
    /// The `length` is a multiple of `Partials`.
    template <class Add>
    HWY_INLINE void next(size_t length, const Add& add) {
        const Tag d;
        for (size_t lane = 0; lane < Partials; lane += hn::Lanes(d)) {
            hn::Vec<Tag> sums[Sums];
            for (auto& sum : sums) sum = hn::Zero(d);
            for (size_t i = 0; i < length; i += Partials) add(lane + i, sums);
            for (size_t s = 0; s < Sums; ++s) {
                hn::Store(sums[s], d, &partials_[s][waiting_ * Partials + lane]);
            }
        }
        if (++waiting_ == kTogether) flush();
    }

    /// After the last block.
    void flush() {
        for (size_t s = 0; s < Sums; ++s) {
            float* values = partials_[s];
            std::fill(values + waiting_ * Partials, values + kTogether * Partials, 0.0F);
            for (size_t left = kTogether * Partials / 2; left >= kTogether; left /= 2) {
                add_pairs(values, left);
            }
            totals_[s] = std::copy_n(values, waiting_, totals_[s]);
        }
        waiting_ = 0;
    }

private:
    static constexpr size_t kTogether = 32;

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

    alignas(kMaxVectorBytes) float partials_[Sums][kTogether * Partials];
    std::array<float*, Sums> totals_;
    size_t waiting_ = 0;
};

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
