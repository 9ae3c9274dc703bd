#pragma once

#include <array>

#include "aligned.h"
#include "fec/polar/tree.h"

namespace gr::fsofec::polar {

/// List decoding with a path in each SIMD lane. Every LLR and decision is a row of `width` lanes.
///
/// All paths walk the code's tree in step, so one instruction does the same work for each. At a
/// fork, the candidates with the best metrics survive. The usual decoder then copies the survivors'
/// state, or keeps pointers to it, and neither suits SIMD. Here paths are never copied: a subtree
/// reports which lane each survivor came from, and its parent permutes rows as it reads them.
/// Frozen, repetition, free and single-parity subtrees are decided whole. The last two start from
/// the hard decisions and fork on ever more reliable bits, until a fork changes nothing. Before the
/// first fork all paths are alike, so their LLRs are computed once.
class ListDecoder {
public:
    static constexpr size_t kMinWidth = 8;

    ListDecoder(const PolarCode& code, size_t list_size);

    /// Decode fixed-point LLRs in natural order.
    void decode(const int16_t* llrs);
    size_t size() const { return state_.list_size; }
    /// The codeword x of the last decode's `rank`-th most likely path.
    void codeword(size_t rank, uint8_t* bits) const;
    /// Bit r is set if the `rank`-th path's bits, each toggling its column, add up to `syndrome`.
    uint64_t matching_ranks(Span<const uint32_t> columns, uint32_t syndrome) const;

    struct State {
        size_t n;
        size_t list_size;
        size_t width;
        std::vector<Node> nodes;
        AlignedVector<int16_t> llrs;         // A node of size s reads rows s .. 2s - 1.
        AlignedVector<int16_t> shared_llrs;  // The same, with one value for all paths.
        AlignedVector<int16_t> decisions;
        AlignedVector<int32_t> metrics;
    };

private:
    State state_;
    std::array<uint8_t, PolarDecoder::kMaxListSize> lane_by_rank_{};
};

}  // namespace gr::fsofec::polar
