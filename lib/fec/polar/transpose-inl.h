// Moving codewords between rows of their own and a byte lane each.
#if defined(FSOFEC_POLAR_TRANSPOSE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FSOFEC_POLAR_TRANSPOSE_INL_H
#undef FSOFEC_POLAR_TRANSPOSE_INL_H
#else
#define FSOFEC_POLAR_TRANSPOSE_INL_H
#endif

#include "aligned.h"
#include "fec/llr-inl.h"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::polar::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using LaneTag = hn::CappedTag<int8_t, kMaxLanes<int8_t>>;
using Lanes = hn::Vec<LaneTag>;
constexpr size_t kLanes = hn::MaxLanes(LaneTag());
/// Shuffles are cheap only within blocks of so many lanes.
constexpr size_t kBlockLanes = 16;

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

/// Interleaves the units of two vectors: those of each block's lower half, and of its upper.
template <class Unit>
HWY_INLINE void interleave(Lanes& first, Lanes& second) {
    const hn::Repartition<Unit, LaneTag> d;
    const auto a = hn::BitCast(d, first);
    const auto b = hn::BitCast(d, second);
    first = hn::BitCast(LaneTag(), hn::InterleaveLower(d, a, b));
    second = hn::BitCast(LaneTag(), hn::InterleaveUpper(d, a, b));
}

/// Interleaves four vectors' units: `a` gets those of each block's first quarter, and so on.
template <class Unit, class Pair>
HWY_INLINE void transpose_four(Lanes& a, Lanes& b, Lanes& c, Lanes& d) {
    interleave<Unit>(a, b);
    interleave<Unit>(c, d);
    interleave<Pair>(a, c);
    interleave<Pair>(b, d);
    std::swap(b, c);
}

/// The LLRs from `start` on of four codewords, side by side in each 32 bits.
HWY_INLINE Lanes four_codewords(const float* const* codewords, size_t start) {
    const hn::Repartition<float, LaneTag> floats;
    const hn::Repartition<int16_t, LaneTag> d;
    const auto pair = [&](size_t first) HWY_ATTR {
        using fsofec::HWY_NAMESPACE::rounded_llrs;
        const auto high =
            hn::ShiftLeft<16>(rounded_llrs<int8_t>(floats, codewords[first + 2] + start));
        return hn::OddEven(hn::BitCast(d, high),
                           hn::BitCast(d, rounded_llrs<int8_t>(floats, codewords[first] + start)));
    };
    return hn::BitCast(LaneTag(),
                       hn::Or(hn::And(pair(0), hn::Set(d, 0xFF)), hn::ShiftLeft<8>(pair(1))));
}

/// Quantizes each lane's codeword, and writes its LLR i to row order[i] of `rows`. The length is
/// a multiple of 64.
HWY_INLINE void load_lanes(const float* const* codewords, Span<const uint32_t> order,
                           int8_t* rows) {
    // Whole cache lines at a time: codewords a power of two apart evict each other's lines.
    constexpr size_t kRun = 64;
    constexpr size_t kStep = kLanes / 4;
    for (size_t group = 0; group < kLanes; group += kBlockLanes) {
        for (size_t run = 0; run < order.size(); run += kRun) {
            Lanes quads[kRun / kStep][4];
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
                    store_blocks(LaneTag(), four[column], [&](size_t block) {
                        return rows + places[4 * block + column] * kLanes + group;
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
    const LaneTag d;
    Lanes rows[kBlockLanes];
    HWY_UNROLL(4)
    for (size_t i = 0; i < kBlockLanes; i += 4) {
        for (size_t j = i; j < i + 4; ++j) rows[j] = hn::Neg(mask(j));
        transpose_four<int8_t, int16_t>(rows[i], rows[i + 1], rows[i + 2], rows[i + 3]);
    }
    HWY_UNROLL(4)
    for (size_t i = 0; i < 4; ++i) {
        transpose_four<int32_t, int64_t>(rows[i], rows[i + 4], rows[i + 8], rows[i + 12]);
        for (size_t j = 0; j < 4; ++j) {
            store_blocks(d, rows[i + 4 * j], [&](size_t block) {
                return reinterpret_cast<int8_t*>(bytes +
                                                 (block * kBlockLanes + 4 * i + j) * stride);
            });
        }
    }
}

}  // namespace gr::fsofec::polar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
