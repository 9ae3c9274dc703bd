// The two min-sum updates of successive cancellation. A decided bit is a mask: 0 or -1.
#if defined(FSOFEC_POLAR_BUTTERFLY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FSOFEC_POLAR_BUTTERFLY_INL_H
#undef FSOFEC_POLAR_BUTTERFLY_INL_H
#else
#define FSOFEC_POLAR_BUTTERFLY_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::polar::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class V>
HWY_INLINE V negate_where(V mask, V value) {
    return hn::Sub(hn::Xor(value, mask), mask);
}

/// The LLR of a XOR b.
template <class V>
HWY_INLINE V left_llr(V a, V b) {
    return negate_where(hn::BroadcastSignBit(hn::Xor(a, b)), hn::Min(hn::Abs(a), hn::Abs(b)));
}

/// The LLR of b once a XOR b is decided. It is never -32768, which has no absolute value.
template <class D, class V>
HWY_INLINE V right_llr(D d, V a, V b, V decided) {
    return hn::Max(hn::SaturatedAdd(negate_where(decided, a), b), hn::Set(d, -32767));
}

}  // namespace gr::fsofec::polar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
