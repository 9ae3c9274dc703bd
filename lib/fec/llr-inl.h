#if defined(FSOFEC_LLR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FSOFEC_LLR_INL_H
#undef FSOFEC_LLR_INL_H
#else
#define FSOFEC_LLR_INL_H
#endif

#include <hwy/highway.h>

#include "fec/llr.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Adding this float rounds to a whole number, which is then added to these bits.
constexpr float kRounding = 0x1.8p23F;
constexpr int32_t kRoundingBits = 0x4B400000;

/// LLRs as `Fixed`, plus kRoundingBits: the low bytes of each lane are the result.
template <class Fixed, class D>
HWY_INLINE hn::Vec<hn::RebindToSigned<D>> rounded_llrs(D d, const float* llrs) {
    constexpr float kSteps = sizeof(Fixed) == 1 ? kCoarseLlrSteps : kLlrSteps;
    const auto raw = hn::LoadU(d, llrs);
    const auto limit = hn::Set(d, (sizeof(Fixed) == 1 ? INT8_MAX : kMaxChannelLlr) / kSteps);
    const auto limited = hn::Clamp(hn::IfThenZeroElse(hn::IsNaN(raw), raw), hn::Neg(limit), limit);
    return hn::BitCast(hn::RebindToSigned<D>(),
                       hn::MulAdd(limited, hn::Set(d, -kSteps), hn::Set(d, kRounding)));
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
