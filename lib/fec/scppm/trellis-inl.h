// What the two BCJR decoders share.
#if defined(FSOFEC_SCPPM_TRELLIS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FSOFEC_SCPPM_TRELLIS_INL_H
#undef FSOFEC_SCPPM_TRELLIS_INL_H
#else
#define FSOFEC_SCPPM_TRELLIS_INL_H
#endif

#include <hwy/highway.h>

#include "fec/scppm/state.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::scppm::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Pieces = hn::CappedTag<float, kLanes>;
using Row = hn::Vec<Pieces>;

HWY_INLINE Row load_row(const float* rows, size_t row) {
    return hn::Load(Pieces(), rows + row * kLanes);
}

HWY_INLINE void store_row(Row values, float* rows, size_t row) {
    hn::Store(values, Pieces(), rows + row * kLanes);
}

/// first + gain * second, unfused, so that every instruction set rounds alike.
HWY_INLINE Row add_times(Row first, Row gain, Row second) {
    return hn::Add(first, hn::Mul(gain, second));
}

/// The power of two that brings `sum` to about 2^octaves. It costs no division.
HWY_INLINE Row scale_for(Row sum, uint32_t octaves) {
    const hn::RebindToUnsigned<Pieces> d;
    const auto exponent = hn::And(hn::BitCast(d, sum), hn::Set(d, 0x7F800000U));
    return hn::BitCast(Pieces(), hn::Sub(hn::Set(d, (254 + octaves) << 23U), exponent));
}

/// The odds that come to one vector's pieces from the other decoder, and those that go to it.
/// The vectors must take their turns from the last lanes to the first, so that a spare lane's
/// value is written over by the second copy of the first lane's.
class Exchange {
public:
    template <size_t Own, size_t Other>
    HWY_INLINE Exchange(Trellis<Own>& own, const Trellis<Other>& other, size_t lane)
        : sources_(own.sources.data()),
          priors_(&other.extrinsic[lane]),
          extrinsic_(&own.extrinsic[lane]),
          pieces_(own.lanes.size()) {}

    HWY_INLINE Row prior(size_t bit) const { return hn::LoadU(Pieces(), priors_ + sources_[bit]); }

    HWY_INLINE void give(size_t bit, Row odds) const {
        const Pieces d;
        const Row limited = hn::Clamp(odds, hn::Set(d, 1 / kSurestOdds), hn::Set(d, kSurestOdds));
        hn::Store(limited, d, extrinsic_ + 2 * kLanes * bit);
        hn::StoreU(limited, d, extrinsic_ + 2 * kLanes * bit + pieces_);
    }

private:
    const uint32_t* sources_;
    const float* priors_;
    float* extrinsic_;
    size_t pieces_;
};

}  // namespace gr::fsofec::scppm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
