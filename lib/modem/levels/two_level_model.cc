#include "modem/levels/two_level_model.h"

#include <algorithm>
#include <cmath>

#include "aligned.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/levels/two_level_model.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "modem/common/block_sums-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {

/// The models of sixteen blocks, which are worked out together.
class BlockModels {
public:
    static constexpr size_t kCount = kMaxLanes<float>;

    BlockModels(const Knots& knots, size_t first) {
        const SlotTag d;
        const Slots half = hn::Set(d, 0.5F);
        for (size_t i = 0; i < kCount; i += hn::Lanes(d)) {
            const auto at = [&](const std::vector<float>& values, size_t later)
                                HWY_ATTR { return hn::LoadU(d, &values[first + i + later]); };
            Slots middle[2];
            Slots precision[2];
            for (size_t l = 0; l < 2; ++l) {
                const Slots start = at(knots.level[l], 0);
                const Slots end = at(knots.level[l], 1);
                middle[l] = (start + end) * half;
                precision[l] =
                    hn::Set(d, 1) / (at(knots.variance[l], 0) + at(knots.variance[l], 1));
                hn::Store(start, d, first_[l] + i);
                hn::Store((end - start) * hn::Set(d, 1.0F / kModelBlock), d, slope_[l] + i);
                hn::Store(precision[l], d, half_precision_[l] + i);
            }
            hn::Store(hn::Log(d, precision[1] / precision[0]) * half, d, bias_ + i);
            // With unequal noise the LLR is a parabola. It is held at its vertex, so that a value
            // far beyond one level never speaks for the other.
            const Slots curvature = precision[0] - precision[1];
            const Slots vertex = middle[0] - (middle[1] - middle[0]) * precision[1] / curvature;
            const Slots far = hn::Set(d, 1e30F);
            hn::Store(hn::IfThenElse(curvature > hn::Zero(d), vertex, hn::Neg(far)), d,
                      lowest_ + i);
            hn::Store(hn::IfThenElse(curvature < hn::Zero(d), vertex, far), d, highest_ + i);
        }
    }

    /// Both take the values from `place` on in a block.
    HWY_INLINE Slots error(size_t block, size_t place, size_t level, Slots value) const {
        const SlotTag d;
        const Slots offset = hn::Iota(d, static_cast<float>(place) + 0.5F);
        return value - hn::MulAdd(hn::Set(d, slope_[level][block]), offset,
                                  hn::Set(d, first_[level][block]));
    }

    HWY_INLINE Slots llr(size_t block, size_t place, Slots value) const {
        const SlotTag d;
        const Slots held =
            hn::Clamp(value, hn::Set(d, lowest_[block]), hn::Set(d, highest_[block]));
        const Slots off = error(block, place, 0, held);
        const Slots on = error(block, place, 1, held);
        return hn::NegMulAdd(
            on * on, hn::Set(d, half_precision_[1][block]),
            hn::MulAdd(off * off, hn::Set(d, half_precision_[0][block]), hn::Set(d, bias_[block])));
    }

private:
    alignas(kMaxVectorBytes) float first_[2][kCount];
    alignas(kMaxVectorBytes) float slope_[2][kCount];
    alignas(kMaxVectorBytes) float half_precision_[2][kCount];
    alignas(kMaxVectorBytes) float bias_[kCount];
    alignas(kMaxVectorBytes) float lowest_[kCount];
    alignas(kMaxVectorBytes) float highest_[kCount];
};

/// Calls work(block, models, the block's index among them).
template <class Work>
HWY_INLINE void for_each_block(const Knots& knots, const Work& work) {
    for (size_t first = 0; first < knots.blocks; first += BlockModels::kCount) {
        const BlockModels models(knots, first);
        const size_t count = std::min(BlockModels::kCount, knots.blocks - first);
        for (size_t i = 0; i < count; ++i) work(first + i, models, i);
    }
}

/// 1 / (1 + exp(-llr)), from a Pade approximant of tanh that reaches 1 at an LLR of about 7.3.
HWY_INLINE Slots probability(Slots llr) {
    const SlotTag d;
    const Slots x = hn::Clamp(llr, hn::Set(d, -8.0F), hn::Set(d, 8.0F));
    const Slots square = hn::Mul(x, x);
    const Slots above =
        hn::MulAdd(hn::Add(square, hn::Set(d, 420.0F)), square, hn::Set(d, 15120.0F));
    const Slots below = hn::MulAdd(hn::MulAdd(square, hn::Set(d, 60.0F), hn::Set(d, 6720.0F)),
                                   square, hn::Set(d, 60480.0F));
    return hn::Clamp(hn::MulAdd(x, hn::Div(above, below), hn::Set(d, 0.5F)), hn::Zero(d),
                     hn::Set(d, 1.0F));
}

HWY_INLINE bool has_weight(const float* weights) {
    const SlotTag d;
    Slots any = hn::Zero(d);
    for (size_t i = 0; i < kModelBlock; i += hn::Lanes(d))
        any = hn::Or(any, hn::Load(d, weights + i));
    return !hn::AllTrue(d, hn::Eq(any, hn::Zero(d)));
}

template <bool KnownOnly>
HWY_INLINE void sum_blocks(WeightedSlots slots, const Knots& knots, LevelSums& out) {
    const SlotTag d;
    BlockSums<6> totals({out.count[0].data(), out.count[1].data(), out.value[0].data(),
                         out.value[1].data(), out.squared_error[0].data(),
                         out.squared_error[1].data()});
    for_each_block(knots, [&](size_t block, const BlockModels& models, size_t own) HWY_ATTR {
        const size_t start = block * kModelBlock;
        if (KnownOnly && !has_weight(slots.weights + start)) {
            return totals.next(kModelBlock, [](size_t /*place*/, Slots* /*sums*/) {});
        }
        const Slots log_odds = hn::Set(d, knots.log_odds[block]);
        totals.next(kModelBlock, [&](size_t place, Slots* sums) HWY_ATTR {
            const Slots value = hn::Load(d, slots.values + start + place);
            const Slots weight = hn::Load(d, slots.weights + start + place);
            Slots chance = hn::Load(d, slots.known + start + place);
            if constexpr (!KnownOnly) {
                chance =
                    hn::IfThenElse(chance < hn::Zero(d),
                                   probability(models.llr(own, place, value) + log_odds), chance);
            }
            const Slots share[2] = {weight - weight * chance, weight * chance};
            for (size_t l = 0; l < 2; ++l) {
                const Slots error = models.error(own, place, l, value);
                sums[l] = sums[l] + share[l];
                sums[2 + l] = hn::MulAdd(share[l], value, sums[2 + l]);
                sums[4 + l] = hn::MulAdd(share[l] * error, error, sums[4 + l]);
            }
        });
    });
    totals.flush();
}

void sum_levels_kernel(const WeightedSlots& slots, bool known_only, const Knots& knots,
                       LevelSums& sums) {
    if (known_only) return sum_blocks<true>(slots, knots, sums);
    sum_blocks<false>(slots, knots, sums);
}

void model_llrs_kernel(const float* values, const Knots& knots, float* llrs) {
    const SlotTag d;
    for_each_block(knots, [=](size_t block, const BlockModels& models, size_t own) HWY_ATTR {
        for (size_t place = 0; place < kModelBlock; place += hn::Lanes(d)) {
            const size_t i = block * kModelBlock + place;
            hn::Store(models.llr(own, place, hn::Load(d, values + i)), d, llrs + i);
        }
    });
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {

HWY_EXPORT(sum_levels_kernel);
HWY_EXPORT(model_llrs_kernel);

Knots::Knots(size_t blocks) : blocks(blocks) {
    reset();
}

void Knots::reset() {
    const size_t size = round_up(blocks, kMaxLanes<float>) + 1;
    for (auto& values : level) values.assign(size, 0);
    for (auto& values : variance) values.assign(size, 1);
    log_odds.assign(size, 0);
}

LevelSums::LevelSums(size_t size) {
    for (PerLevel* sums : {&count, &value, &squared_error}) sums->fill(std::vector<float>(size));
}

void sum_levels(const WeightedSlots& slots, bool known_only, const Knots& knots, LevelSums& sums) {
    HWY_DYNAMIC_DISPATCH(sum_levels_kernel)(slots, known_only, knots, sums);
}

void model_llrs(const float* values, const Knots& knots, float* llrs) {
    HWY_DYNAMIC_DISPATCH(model_llrs_kernel)(values, knots, llrs);
}

}  // namespace gr::fsofec
#endif
