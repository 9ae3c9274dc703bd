#include "modem/equalizer/soft_bits.h"

#include <cmath>
#include <functional>
#include <numeric>

#include "modem/common/fast_tanh.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/equalizer/soft_bits.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::equalizer::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

PieceSums decide_kernel(const float* HWY_RESTRICT output, float centre, float* HWY_RESTRICT centred,
                        float* HWY_RESTRICT soft) {
    const hn::CappedTag<float, 8> d;
    static constexpr float kSigns[] = {1, -1, 1, -1, 1, -1, 1, -1, 1};
    for (size_t i = 0; i < kPiece; ++i) soft[i] = fast_tanh(soft[i] / 2);
    auto power = hn::Zero(d);
    auto match = power;
    auto sureness = power;
    auto alternation = power;
    auto magnitude = power;
    auto product = hn::Set(d, 1.0F);
    for (size_t i = 0; i < kPiece; i += hn::Lanes(d)) {
        const auto value = hn::Sub(hn::LoadU(d, output + i), hn::Set(d, centre));
        const auto bit = hn::LoadU(d, soft + i);
        hn::StoreU(value, d, centred + i);
        power = hn::MulAdd(value, value, power);
        match = hn::MulAdd(value, bit, match);
        sureness = hn::MulAdd(bit, bit, sureness);
        alternation = hn::MulAdd(bit, hn::LoadU(d, kSigns + i % 2), alternation);
        magnitude = hn::Add(magnitude, hn::Abs(value));
        product = hn::MulAdd(product, hn::Abs(bit), product);
    }
    const auto total = [d](auto v) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(d, v)); };
    float products[8];
    hn::StoreU(product, d, products);
    return {total(power),
            total(match),
            total(sureness),
            total(alternation),
            total(magnitude),
            std::accumulate(products, products + hn::Lanes(d), 1.0F, std::multiplies<>())};
}

size_t decide_again_kernel(const float* HWY_RESTRICT linear, size_t count,
                           const float* HWY_RESTRICT predictions, float precision,
                           float* HWY_RESTRICT errors) {
    constexpr float kSettled = 0.15F;
    uint32_t changed = 0;
    for (size_t i = 0; i < count; ++i) {
        const float error = fast_tanh((linear[i] + predictions[i]) * precision) - linear[i];
        changed += std::fabs(error - errors[i]) > kSettled ? 1 : 0;
        errors[i] = error;
    }
    return changed;
}

}  // namespace gr::fsofec::equalizer::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::equalizer {

HWY_EXPORT(decide_kernel);
HWY_EXPORT(decide_again_kernel);

size_t decide_again(Span<const float> linear, const float* predictions, float precision,
                    float* errors) {
    return HWY_DYNAMIC_DISPATCH(decide_again_kernel)(linear.data(), linear.size(), predictions,
                                                     precision, errors);
}

PieceSums decide_piece(const float* output, float centre, float* centred, float* soft) {
    return HWY_DYNAMIC_DISPATCH(decide_kernel)(output, centre, centred, soft);
}

}  // namespace gr::fsofec::equalizer
#endif
