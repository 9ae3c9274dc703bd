#if defined(FSOFEC_LDPC_SYNDROME_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FSOFEC_LDPC_SYNDROME_INL_H
#undef FSOFEC_LDPC_SYNDROME_INL_H
#else
#define FSOFEC_LDPC_SYNDROME_INL_H
#endif

#include <hwy/highway.h>

#include <boost/endian/conversion.hpp>

#include "fec/ldpc/engine.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::ldpc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class D>
HWY_INLINE LaneSet lanes_of(D d, hn::Mask<D> mask) {
    uint8_t bytes[8] = {};
    hn::StoreMaskBits(d, mask, bytes);
    return boost::endian::load_little_u64(bytes);
}

/// The lanes that break a check, where a belief below `threshold` decides on 1.
template <class D>
LaneSet unsatisfied_lanes(D d, const Graph& graph, const hn::TFromD<D>* beliefs,
                          hn::Vec<D> threshold) {
    const auto none = hn::FirstN(d, 0);
    auto broken = none;
    for (size_t check = 0; check < graph.checks(); ++check) {
        auto odd = none;
        for (const uint32_t variable : graph.variables_of(check)) {
            odd = hn::Xor(odd, hn::Lt(hn::Load(d, beliefs + variable * hn::Lanes(d)), threshold));
        }
        broken = hn::Or(broken, odd);
        if (hn::AllTrue(d, broken)) break;
    }
    return lanes_of(d, broken);
}

}  // namespace gr::fsofec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
