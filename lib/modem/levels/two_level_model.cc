#include "modem/levels/two_level_model.h"

#include <algorithm>
#include <cmath>

#include "aligned.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/levels/two_level_model.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kMaxLanes<float>>;
using Vector = hn::Vec<Floats>;

class BlockModel {
public:
    BlockModel(const Knot& first, const Knot& last)
        : first_(first.level),
          slope_{(last.level[0] - first.level[0]) / kModelBlock,
                 (last.level[1] - first.level[1]) / kModelBlock},
          half_precision_{1 / (first.variance[0] + last.variance[0]),
                          1 / (first.variance[1] + last.variance[1])},
          bias_(std::log(half_precision_[1] / half_precision_[0]) / 2) {
        // With unequal noise the LLR is a parabola. It is held at its vertex, so that a value far
        // beyond one level never speaks for the other.
        const float curvature = half_precision_[0] - half_precision_[1];
        if (curvature == 0) return;
        const float off = (first.level[0] + last.level[0]) / 2;
        const float on = (first.level[1] + last.level[1]) / 2;
        (curvature > 0 ? lowest_ : highest_) = off - (on - off) * half_precision_[1] / curvature;
    }

    HWY_INLINE Vector error(size_t level, Vector value, Vector offset) const {
        return hn::Sub(value,
                       hn::MulAdd(hn::Set(d_, slope_[level]), offset, hn::Set(d_, first_[level])));
    }

    HWY_INLINE Vector llr(Vector value, Vector offset) const {
        const Vector held = hn::Clamp(value, hn::Set(d_, lowest_), hn::Set(d_, highest_));
        const Vector off = error(0, held, offset);
        const Vector on = error(1, held, offset);
        return hn::NegMulAdd(
            hn::Mul(on, on), hn::Set(d_, half_precision_[1]),
            hn::MulAdd(hn::Mul(off, off), hn::Set(d_, half_precision_[0]), hn::Set(d_, bias_)));
    }

private:
    PerLevel<float> first_;
    PerLevel<float> slope_;
    PerLevel<float> half_precision_;
    float bias_;
    float lowest_ = -1e30F;
    float highest_ = 1e30F;
    Floats d_;
};

/// 1 / (1 + exp(-llr)), from a Pade approximant of tanh that reaches 1 at an LLR of about 7.3.
HWY_INLINE Vector probability(Vector llr) {
    const Floats d;
    const Vector x = hn::Clamp(llr, hn::Set(d, -8.0F), hn::Set(d, 8.0F));
    const Vector square = hn::Mul(x, x);
    const Vector above =
        hn::MulAdd(hn::Add(square, hn::Set(d, 420.0F)), square, hn::Set(d, 15120.0F));
    const Vector below = hn::MulAdd(hn::MulAdd(square, hn::Set(d, 60.0F), hn::Set(d, 6720.0F)),
                                    square, hn::Set(d, 60480.0F));
    return hn::Clamp(hn::MulAdd(x, hn::Div(above, below), hn::Set(d, 0.5F)), hn::Zero(d),
                     hn::Set(d, 1.0F));
}

void sum_levels_kernel(const WeightedSlots& slots, const Knot* knots, Span<LevelSums> blocks) {
    const Floats d;
    const auto total = [d](Vector v) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(d, v)); };
    for (size_t block = 0; block < blocks.size(); ++block) {
        const size_t start = block * kModelBlock;
        Vector any_weight = hn::Zero(d);
        for (size_t i = start; i < start + kModelBlock; i += hn::Lanes(d)) {
            any_weight = hn::Or(any_weight, hn::Load(d, slots.weights + i));
        }
        blocks[block] = {};
        if (hn::AllTrue(d, hn::Eq(any_weight, hn::Zero(d)))) continue;

        const BlockModel model(knots[block], knots[block + 1]);
        const Vector log_odds = hn::Set(d, knots[block].log_odds);
        Vector count[2] = {hn::Zero(d), hn::Zero(d)};
        Vector sum[2] = {hn::Zero(d), hn::Zero(d)};
        Vector squares[2] = {hn::Zero(d), hn::Zero(d)};
        Vector offset = hn::Iota(d, 0.5F);
        for (size_t i = start; i < start + kModelBlock; i += hn::Lanes(d)) {
            const Vector value = hn::Load(d, slots.values + i);
            const Vector known = hn::Load(d, slots.known + i);
            const Vector weight = hn::Load(d, slots.weights + i);
            const Vector lit = hn::Mul(
                weight,
                hn::IfThenElse(hn::Lt(known, hn::Zero(d)),
                               probability(hn::Add(model.llr(value, offset), log_odds)), known));
            const Vector share[2] = {hn::Sub(weight, lit), lit};
            for (size_t level = 0; level < 2; ++level) {
                const Vector error = model.error(level, value, offset);
                count[level] = hn::Add(count[level], share[level]);
                sum[level] = hn::MulAdd(share[level], value, sum[level]);
                squares[level] = hn::MulAdd(hn::Mul(share[level], error), error, squares[level]);
            }
            offset = hn::Add(offset, hn::Set(d, static_cast<float>(hn::Lanes(d))));
        }
        blocks[block] = {{total(count[0]), total(count[1])},
                         {total(sum[0]), total(sum[1])},
                         {total(squares[0]), total(squares[1])}};
    }
}

void model_llrs_kernel(const float* values, const Knot* knots, size_t blocks, float* llrs) {
    const Floats d;
    for (size_t block = 0; block < blocks; ++block) {
        const BlockModel model(knots[block], knots[block + 1]);
        Vector offset = hn::Iota(d, 0.5F);
        for (size_t i = block * kModelBlock; i < (block + 1) * kModelBlock; i += hn::Lanes(d)) {
            hn::Store(model.llr(hn::Load(d, values + i), offset), d, llrs + i);
            offset = hn::Add(offset, hn::Set(d, static_cast<float>(hn::Lanes(d))));
        }
    }
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {

HWY_EXPORT(sum_levels_kernel);
HWY_EXPORT(model_llrs_kernel);

void sum_levels(const WeightedSlots& slots, const Knot* knots, Span<LevelSums> blocks) {
    HWY_DYNAMIC_DISPATCH(sum_levels_kernel)(slots, knots, blocks);
}

void model_llrs(const float* values, const Knot* knots, size_t blocks, float* llrs) {
    HWY_DYNAMIC_DISPATCH(model_llrs_kernel)(values, knots, blocks, llrs);
}

}  // namespace gr::fsofec
#endif
