#pragma once

#include "aligned.h"
#include "fec/ldpc/engine.h"
#include "fec/octets.h"

namespace gr::fsofec::ldpc {

/// The hard decisions of every lane, twice: as the checks read them, and as one lane's are read.
template <class Belief>
struct Decisions {
    static constexpr size_t kStride = kMaxLanes<Belief>;

    explicit Decisions(const LdpcCode& code)
        : ones(code.n()),
          positions(code.positions()),
          octets(round_up(positions.size(), 8) / 8 * kStride) {
        positions.resize(round_up(positions.size(), 8));
    }

    /// The lane's bits at the code's positions, of which there are `count`.
    void read(size_t lane, size_t count, uint8_t* bits) const {
        unpack_octets(&octets[lane], kStride, count, bits);
    }

    std::vector<LaneSet> ones;  // For each bit, the lanes that decide on 1.
    std::vector<uint32_t> positions;
    AlignedVector<Belief> octets;  // For each eight positions, a row with each lane's bits.
};

}  // namespace gr::fsofec::ldpc
