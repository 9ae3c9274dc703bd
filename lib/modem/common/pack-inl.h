// Included once for each instruction set.
#if defined(FSOFEC_MODEM_PACK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FSOFEC_MODEM_PACK_INL_H
#undef FSOFEC_MODEM_PACK_INL_H
#else
#define FSOFEC_MODEM_PACK_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {

/// For each mask of up to 8 lanes, the lanes that it has set.
alignas(32) constexpr auto kSetLanes = [] {
    std::array<std::array<int32_t, 8>, 256> lanes{};
    for (size_t mask = 0; mask < lanes.size(); ++mask) {
        size_t count = 0;
        for (int32_t lane = 0; lane < 8; ++lane) {
            if ((mask >> lane & 1U) != 0) lanes[mask][count++] = lane;
        }
    }
    return lanes;
}();

/// Stores a whole vector with the `chosen` lanes first, and returns how many those are.
template <class D, class V, class M>
HWY_INLINE size_t pack(D d, V values, M chosen, float* out) {
    namespace hn = hwy::HWY_NAMESPACE;
    if constexpr (hn::MaxLanes(D()) > 8) {
        hn::StoreU(hn::Compress(values, chosen), d, out);
    } else {
        // Highway 1.0 copies its own table of 1 kB at each call.
        std::array<uint8_t, 8> mask{};
        hn::StoreMaskBits(d, chosen, mask.data());
        const auto order = hn::SetTableIndices(d, kSetLanes[mask[0]].data());
        hn::StoreU(hn::TableLookupLanes(values, order), d, out);
    }
    return hn::CountTrue(d, chosen);
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
