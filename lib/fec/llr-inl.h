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

/// LLRs in fixed point, in the low 16 bits of each lane.
template <class D>
HWY_INLINE hn::Vec<hn::RebindToUnsigned<D>> rounded_llrs(D d, const float* llrs, float steps,
                                                         float limit) {
    // Adding this rounds to a whole number, which then stands in the float's low bits.
    constexpr float kRounding = 0x1.8p23F;
    const auto raw = hn::LoadU(d, llrs);
    const auto scaled = hn::IfThenElseZero(hn::Eq(raw, raw), hn::Mul(raw, hn::Set(d, -steps)));
    const auto limited = hn::Clamp(scaled, hn::Set(d, -limit), hn::Set(d, limit));
    return hn::BitCast(hn::RebindToUnsigned<D>(), hn::Add(limited, hn::Set(d, kRounding)));
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
