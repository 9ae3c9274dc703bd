// Moving codewords between rows of their own and a byte lane each.
#if defined(FSOFEC_POLAR_TRANSPOSE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FSOFEC_POLAR_TRANSPOSE_INL_H
#undef FSOFEC_POLAR_TRANSPOSE_INL_H
#else
#define FSOFEC_POLAR_TRANSPOSE_INL_H
#endif

#include "fec/bytes-inl.h"
#include "fec/llr-inl.h"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::polar::HWY_NAMESPACE {
// NOLINTNEXTLINE(google-build-using-namespace): Highway gives each instruction set a namespace.
using namespace fsofec::HWY_NAMESPACE;

/// Stores each block of the vector at place(its index).
template <class D, class Place>
HWY_INLINE void store_blocks(D d, hn::Vec<D> vector, const Place& place, size_t first = 0) {
    constexpr size_t kBlocks = hn::MaxLanes(D()) / kBlockLanes;
    if constexpr (kBlocks == 1) {
        hn::StoreU(vector, d, place(first));
    } else {
        const hn::Half<D> half;
        store_blocks(half, hn::LowerHalf(half, vector), place, first);
        store_blocks(half, hn::UpperHalf(half, vector), place, first + kBlocks / 2);
    }
}

/// The LLRs from `start` on of four codewords, side by side in each 32 bits.
HWY_INLINE Bytes four_codewords(const float* const* codewords, size_t start) {
    const hn::Repartition<float, ByteTag> floats;
    const hn::Repartition<int16_t, ByteTag> d;
    const auto rounded = [&](size_t i) HWY_ATTR {
        return rounded_llrs(floats, codewords[i] + start, kCoarseLlrSteps, INT8_MAX);
    };
    const auto pair = [&](size_t first) HWY_ATTR {
        return hn::OddEven(hn::BitCast(d, hn::ShiftLeft<16>(rounded(first + 2))),
                           hn::BitCast(d, rounded(first)));
    };
    return hn::BitCast(ByteTag(),
                       hn::Or(hn::And(pair(0), hn::Set(d, 0xFF)), hn::ShiftLeft<8>(pair(1))));
}

/// Quantizes each lane's codeword, and writes its LLR i to row order[i] of `rows`. The length is
/// a multiple of 64.
HWY_INLINE void load_lanes(const float* const* codewords, Span<const uint32_t> order,
                           int8_t* rows) {
    // Whole cache lines at a time: codewords a power of two apart evict each other's lines.
    constexpr size_t kRun = 64;
    constexpr size_t kStep = kByteLanes / 4;
    for (size_t group = 0; group < kByteLanes; group += kBlockLanes) {
        for (size_t run = 0; run < order.size(); run += kRun) {
            Bytes quads[kRun / kStep][4];
            for (size_t quad = 0; quad < 4; ++quad) {
                for (size_t step = 0; step < kRun / kStep; ++step) {
                    quads[step][quad] =
                        four_codewords(codewords + group + 4 * quad, run + step * kStep);
                }
            }
            const uint32_t* places = &order[run];
            for (auto& four : quads) {
                transpose_four<int32_t, int64_t>(four[0], four[1], four[2], four[3]);
                for (size_t column = 0; column < 4; ++column) {
                    store_blocks(ByteTag(), four[column], [&](size_t block) {
                        return rows + places[4 * block + column] * kByteLanes + group;
                    });
                }
                places += kStep;
            }
        }
    }
}

/// Takes 16 masks, and writes each lane's as bits to its row of `bytes`.
template <class Mask>
HWY_INLINE void store_lanes(const Mask& mask, uint8_t* bytes, size_t stride) {
    transpose_blocks(
        [&](size_t row) HWY_ATTR { return hn::Neg(mask(row)); },
        [&](size_t column, Bytes bits) HWY_ATTR {
            store_blocks(ByteTag(), bits, [&](size_t block) {
                return reinterpret_cast<int8_t*>(bytes + (block * kBlockLanes + column) * stride);
            });
        });
}

}  // namespace gr::fsofec::polar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
