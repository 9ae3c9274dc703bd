// What the 8-bit decoders do with byte lanes.
#if defined(FSOFEC_BYTES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FSOFEC_BYTES_INL_H
#undef FSOFEC_BYTES_INL_H
#else
#define FSOFEC_BYTES_INL_H
#endif

#include <hwy/highway.h>

#include <array>

#include "aligned.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using ByteTag = hn::CappedTag<int8_t, kMaxLanes<int8_t>>;
using Bytes = hn::Vec<ByteTag>;
constexpr size_t kByteLanes = hn::MaxLanes(ByteTag());
using SizeTag = hn::RebindToUnsigned<ByteTag>;
/// Magnitudes are unsigned, so that -128 has one.
using Sizes = hn::Vec<SizeTag>;

HWY_INLINE Sizes size_of(Bytes values) {
    return hn::BitCast(SizeTag(), hn::Abs(values));
}

/// The values, negated where `signs` is negative.
HWY_INLINE Bytes with_signs(Bytes values, Bytes signs) {
    const ByteTag d;
#if HWY_TARGET == HWY_AVX2
    return Bytes{_mm256_sign_epi8(values.raw, hn::Or(signs, hn::Set(d, 1)).raw)};
#else
    return hn::IfThenElse(hn::Lt(signs, hn::Zero(d)), hn::Neg(values), values);
#endif
}

/// Leaves the lesser of the two in `least`, and returns the greater.
HWY_INLINE Sizes keep_least(Sizes& least, Sizes other) {
    const Sizes before = least;
    least = hn::Min(before, other);
    // AVX-512 has one port for minima, and two for this one instruction.
    if constexpr (kByteLanes == 64) return hn::Xor(hn::Xor(before, other), least);
    return hn::Max(before, other);
}

/// What an LDPC check tells its bits, which have these `signs` together and this `least` size.
class CheckReply {
public:
    CheckReply(Bytes signs, Sizes least, Sizes for_weakest, Sizes for_others)
        : least_(least),
          for_weakest_(with_signs(hn::BitCast(ByteTag(), for_weakest), signs)),
          for_others_(with_signs(hn::BitCast(ByteTag(), for_others), signs)) {}

    /// Returns a bit's new belief. The message is stored as what the belief gained, so one that
    /// saturates loses nothing when the message is taken out again.
    HWY_INLINE Bytes add_to(Bytes extrinsic, int8_t* message) const {
        const auto is_weakest = hn::RebindMask(ByteTag(), hn::Eq(size_of(extrinsic), least_));
        const Bytes reply = hn::IfThenElse(is_weakest, for_weakest_, for_others_);
        const Bytes belief = hn::SaturatedAdd(extrinsic, with_signs(reply, extrinsic));
        hn::Store(hn::Sub(belief, extrinsic), ByteTag(), message);
        return belief;
    }

private:
    Sizes least_;
    Bytes for_weakest_;
    Bytes for_others_;
};

/// A table of 16 entries, the last of which is 0 and stands for all the later ones.
class ShortTable {
public:
    using Entries = std::array<uint8_t, 16>;

#if HWY_TARGET == HWY_SCALAR
    explicit ShortTable(const Entries& entries) : entries_(entries) {}

    static Sizes index(Sizes value) {
        return value;
    }
    Sizes at(Sizes index) const {
        return hn::Set(SizeTag(), entries_[std::min<size_t>(hn::GetLane(index), 15)]);
    }

private:
    Entries entries_;
#else
    explicit ShortTable(const Entries& entries)
        : entries_(hn::LoadDup128(SizeTag(), entries.data())) {}

    /// An index may be added to and subtracted from, while its value stays from 0 to 143.
    /// x86's shuffle reads the low four bits, and gives 0 if the top one is set.
    static HWY_INLINE Sizes index(Sizes value) {
        return hn::Add(value, hn::Set(SizeTag(), HWY_ARCH_X86 ? 0x70 : 0));
    }
    HWY_INLINE Sizes at(Sizes index) const {
        constexpr bool kIsBiased = HWY_ARCH_X86 && HWY_TARGET != HWY_EMU128;
        if constexpr (kIsBiased) return hn::TableLookupBytesOr0(entries_, index);
        const Sizes value = hn::Sub(index, ShortTable::index(hn::Zero(SizeTag())));
        return hn::TableLookupBytes(entries_, hn::Min(value, hn::Set(SizeTag(), 15)));
    }

private:
    Sizes entries_;
#endif
};

#if HWY_TARGET != HWY_SCALAR
/// Shuffles are cheap only within blocks of so many lanes.
constexpr size_t kBlockLanes = 16;

/// Interleaves the units of two vectors: those of each block's lower half, and of its upper.
template <class Unit>
HWY_INLINE void interleave(Bytes& first, Bytes& second) {
    const hn::Repartition<Unit, ByteTag> d;
    const auto a = hn::BitCast(d, first);
    const auto b = hn::BitCast(d, second);
    first = hn::BitCast(ByteTag(), hn::InterleaveLower(d, a, b));
    second = hn::BitCast(ByteTag(), hn::InterleaveUpper(d, a, b));
}

/// Interleaves four vectors' units: `a` gets those of each block's first quarter, and so on.
template <class Unit, class Pair>
HWY_INLINE void transpose_four(Bytes& a, Bytes& b, Bytes& c, Bytes& d) {
    interleave<Unit>(a, b);
    interleave<Unit>(c, d);
    interleave<Pair>(a, c);
    interleave<Pair>(b, d);
    std::swap(b, c);
}

/// Transposes each block of the vectors load(0) to load(15), and calls store(i, the i-th result).
template <class Load, class Store>
HWY_INLINE void transpose_blocks(const Load& load, const Store& store) {
    Bytes rows[kBlockLanes];
    HWY_UNROLL(4)
    for (size_t i = 0; i < kBlockLanes; i += 4) {
        for (size_t j = i; j < i + 4; ++j) rows[j] = load(j);
        transpose_four<int8_t, int16_t>(rows[i], rows[i + 1], rows[i + 2], rows[i + 3]);
    }
    HWY_UNROLL(4)
    for (size_t i = 0; i < 4; ++i) {
        transpose_four<int32_t, int64_t>(rows[i], rows[i + 4], rows[i + 8], rows[i + 12]);
        for (size_t j = 0; j < 4; ++j) store(4 * i + j, rows[i + 4 * j]);
    }
}
#endif

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
