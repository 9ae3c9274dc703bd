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

template <class D, class V>
HWY_INLINE V decided(D d, V llr) {
    return hn::VecFromMask(d, hn::Lt(llr, hn::Zero(d)));
}

/// The LLR of a XOR b: the smaller magnitude, with the product of the signs.
template <class V>
HWY_INLINE V left_llr(V a, V b) {
    return hn::Max(hn::Min(a, b), hn::Neg(hn::Max(a, b)));
}

/// The LLR of b once a XOR b is decided. It is never the lowest value, which has no opposite.
template <class D, class V>
HWY_INLINE V right_llr(D d, V a, V b, V left) {
    return hn::Max(hn::SaturatedAdd(negate_where(left, a), b),
                   hn::Set(d, -hwy::LimitsMax<hn::TFromD<D>>()));
}

}  // namespace gr::fsofec::polar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
