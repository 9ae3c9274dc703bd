#pragma once

#include "aligned.h"
#include "fec/polar/tree.h"

namespace gr::fsofec::polar {

/// List decoding with two paths, in 8 bits, with a codeword in each SIMD lane. With two paths,
/// choosing survivors is one comparison and moving them is a blend, so it costs a tenth of a
/// ListDecoder. It mends most of the codewords that successive cancellation loses.
class PairDecoder {
public:
    /// Wider rows would be slower for the few codewords that a batch usually leaves.
    static constexpr size_t kMostLanes = 16;

    explicit PairDecoder(const PolarCode& code);

    /// How many codewords it takes at once on the instruction set in use.
    static size_t lanes();
    /// Takes LLRs in natural order.
    void load(size_t lane, const int8_t* llrs);
    void decode();
    /// The codeword x of the likelier path for `rank` 0, and of the other for 1.
    void codeword(size_t lane, size_t rank, uint8_t* bits) const;

    /// Its arrays have a row of lanes for each path, for each bit.
    struct State {
        size_t n;
        std::vector<Node> nodes;
        AlignedVector<int8_t> llrs;  // A node of size s reads bits s .. 2s - 1.
        AlignedVector<int8_t> decisions;
        AlignedVector<int8_t> channel;  // One row for each bit.
        AlignedVector<int8_t> octets;   // Eight decisions in each lane, the likelier path first.
    };

private:
    State state_;
};

}  // namespace gr::fsofec::polar
