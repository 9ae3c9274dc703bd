// Moving list paths between SIMD lanes, and choosing which of them survive.
#if defined(FSOFEC_POLAR_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FSOFEC_POLAR_LANES_INL_H
#undef FSOFEC_POLAR_LANES_INL_H
#else
#define FSOFEC_POLAR_LANES_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "aligned.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::polar::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// One value for each path.
template <class T, size_t Width>
struct alignas(kMaxVectorBytes) Row : std::array<T, Width> {};

/// For each lane, the lane that its path had at some earlier point.
template <size_t Width>
using Origins = Row<int16_t, Width>;

template <size_t Width>
Origins<Width> unmoved() {
    Origins<Width> origins;
    std::iota(origins.begin(), origins.end(), 0);
    return origins;
}

/// Reads rows through a permutation of their lanes.
template <size_t Width>
class Permuter {
public:
    using Tag = hn::CappedTag<int16_t, HWY_MIN(Width, kMaxLanes<int16_t>)>;

    /// The places of a lane's two bytes.
    static HWY_INLINE hn::Vec<Tag> bytes_of(hn::Vec<Tag> lanes) {
        return hn::Add(hn::Mul(lanes, hn::Set(Tag(), 0x0202)), hn::Set(Tag(), 0x0100));
    }

#if HWY_TARGET == HWY_SCALAR
    explicit Permuter(const Origins<Width>& origins) : origins_(origins) {}

    hn::Vec<Tag> load(const int16_t* row, size_t lane) const {
        return hn::Set(Tag(), row[origins_[lane]]);
    }

private:
    Origins<Width> origins_;
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    // Highway has no permutation of 16-bit lanes, but AVX-512 does. Within one block, a
    // shuffle of their bytes is quicker still.
    explicit Permuter(const Origins<Width>& origins) : origins_(origins) {
        if constexpr (Width == 8)
            hn::Store(bytes_of(hn::Load(Tag(), origins.data())), Tag(), origins_.data());
    }

    HWY_INLINE hn::Vec<Tag> load(const int16_t* row, size_t lane) const {
        const auto from = hn::Load(Tag(), &origins_[lane]).raw;
        const auto first = hn::Load(Tag(), row).raw;
        if constexpr (Width == 8) {
            return {_mm_shuffle_epi8(first, from)};
        } else if constexpr (Width == 16) {
            return {_mm256_permutexvar_epi16(from, first)};
        } else if constexpr (Width == 32) {
            return {_mm512_permutexvar_epi16(from, first)};
        } else {
            return {_mm512_permutex2var_epi16(first, from, hn::Load(Tag(), row + 32).raw)};
        }
    }

private:
    Origins<Width> origins_;
#else
    // A byte shuffle reaches one 16-byte block, so each block gets its own table, in which the
    // lanes that come from elsewhere select zero.
    explicit Permuter(const Origins<Width>& origins) {
        const Tag d;
        for (size_t lane = 0; lane < Width; lane += hn::Lanes(d)) {
            const auto from = hn::Load(d, &origins[lane]);
            const auto bytes = bytes_of(hn::And(from, hn::Set(d, 7)));
            for (size_t block = 0; block < kBlocks; ++block) {
                const auto here = hn::Eq(hn::ShiftRight<3>(from), hn::Set(d, block));
                hn::Store(hn::IfThenElse(here, bytes, hn::Set(d, -1)), d, &tables_[block][lane]);
            }
        }
    }

    HWY_INLINE hn::Vec<Tag> load(const int16_t* row, size_t lane) const {
        const Tag d;
        auto result = hn::Zero(d);
        for (size_t block = 0; block < kBlocks; ++block) {
            result = hn::Or(result, hn::TableLookupBytesOr0(hn::LoadDup128(d, row + 8 * block),
                                                            hn::Load(d, &tables_[block][lane])));
        }
        return result;
    }

private:
    static constexpr size_t kBlocks = Width / 8;
    std::array<Row<int16_t, Width>, kBlocks> tables_;
#endif

public:
    HWY_INLINE Row<int16_t, Width> permuted(const int16_t* row) const {
        const Tag d;
        Row<int16_t, Width> result;
        for (size_t lane = 0; lane < Width; lane += hn::Lanes(d)) {
            hn::Store(load(row, lane), d, &result[lane]);
        }
        return result;
    }
};

/// The path metrics, and the choice of survivors when every path forks in two.
template <size_t Width>
class Survivors {
public:
    using Costs = Row<int32_t, Width>;
    static constexpr int32_t kMaxMetric = 1 << 23;

    struct Move {
        uint8_t from;
        uint8_t to;
    };
    using Moves = std::array<Move, Width>;

    // Until the list has filled, the spare lanes hold very unlikely copies of the first path.
    explicit Survivors(size_t list_size) : list_size_(list_size) {
        metrics_.fill(kMaxMetric);
        metrics_[0] = 0;
        std::iota(lanes_.begin(), lanes_.end(), 0);
    }

    const Costs& metrics() const { return metrics_; }

    void charge(const Costs& costs) {
        auto least = hn::Set(d_, INT32_MAX);
        for (size_t lane = 0; lane < Width; lane += hn::Lanes(d_)) {
            const auto sum = hn::Add(hn::Load(d_, &metrics_[lane]), hn::Load(d_, &costs[lane]));
            hn::Store(sum, d_, &metrics_[lane]);
            least = hn::Min(least, hn::IfThenElse(in_list(lane), sum, hn::Set(d_, INT32_MAX)));
        }
        least = hn::MinOfLanes(d_, least);
        for (size_t lane = 0; lane < Width; lane += hn::Lanes(d_)) {
            const auto relative = hn::Sub(hn::Load(d_, &metrics_[lane]), least);
            hn::Store(hn::Clamp(relative, hn::Zero(d_), hn::Set(d_, kMaxMetric)), d_,
                      &metrics_[lane]);
        }
    }

    /// Each path may stay as it is, or also take its second choice at `costs`. Second choices
    /// that beat a staying path take over its lane. Returns how many did; no lane is both a
    /// source and a target of the moves.
    size_t fork(const Costs& costs, Moves& moves) {
        // The lane in the low bits makes every key unique, so ties fall the same way everywhere.
        hn::Vec<Tag> staying[kVectors];
        hn::Vec<Tag> forking[kVectors];
        const auto none = hn::Set(d_, INT32_MAX);
        for (size_t v = 0; v < kVectors; ++v) {
            const size_t lane = v * kLanes;
            const auto metric = hn::Load(d_, &metrics_[lane]);
            const auto second =
                hn::Min(hn::Add(metric, hn::Load(d_, &costs[lane])), hn::Set(d_, kMaxMetric));
            const auto index = hn::Load(d_, &lanes_[lane]);
            staying[v] =
                hn::IfThenElseZero(in_list(lane), hn::Or(hn::ShiftLeft<kLaneBits>(metric), index));
            forking[v] = hn::IfThenElse(in_list(lane),
                                        hn::Or(hn::ShiftLeft<kLaneBits>(second), index), none);
        }
        for (size_t count = 0;; ++count) {
            auto worst = staying[0];
            auto best = forking[0];
            for (size_t v = 1; v < kVectors; ++v) {
                worst = hn::Max(worst, staying[v]);
                best = hn::Min(best, forking[v]);
            }
            worst = hn::MaxOfLanes(d_, worst);
            best = hn::MinOfLanes(d_, best);
            const int32_t loser = hn::GetLane(worst);
            const int32_t winner = hn::GetLane(best);
            if (winner >> kLaneBits >= loser >> kLaneBits) return count;
            moves[count] = {lane_of(winner), lane_of(loser)};
            metrics_[lane_of(loser)] = winner >> kLaneBits;
            for (size_t v = 0; v < kVectors; ++v) {
                staying[v] = hn::IfThenZeroElse(hn::Eq(staying[v], worst), staying[v]);
                forking[v] = hn::IfThenElse(hn::Eq(forking[v], best), none, forking[v]);
            }
        }
    }

private:
    using Tag = hn::CappedTag<int32_t, HWY_MIN(Width, kMaxLanes<int32_t>)>;
    static constexpr size_t kLanes = hn::MaxLanes(Tag());
    static constexpr size_t kVectors = Width / kLanes;
    static constexpr int kLaneBits = 6;

    static uint8_t lane_of(int32_t key) { return key & ((1 << kLaneBits) - 1); }

    hn::Mask<Tag> in_list(size_t lane) const {
        return hn::Lt(hn::Load(d_, &lanes_[lane]), hn::Set(d_, static_cast<int32_t>(list_size_)));
    }

    Costs metrics_;
    Costs lanes_;
    size_t list_size_;
    Tag d_;
};

}  // namespace gr::fsofec::polar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
