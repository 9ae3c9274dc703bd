#pragma once

#include <array>

#include "aligned.h"
#include "fec/polar/tree.h"

namespace gr::fsofec::polar {

/// Successive cancellation with a codeword in each SIMD lane. Its results are SuccessiveDecoder's.
class BatchDecoder {
public:
    explicit BatchDecoder(const PolarCode& code);

    /// How many codewords it takes at once on the instruction set in use; 0 if it cannot serve.
    size_t lanes() const;
    /// Decodes up to lanes() of the codewords, and returns how many. Those that are blank in 8 bits
    /// are erased.
    size_t decode(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts);

    /// Each byte of a syndrome four times over, which is the quickest to load into all lanes.
    using SpreadBytes = std::array<uint32_t, 4>;

    /// Its arrays have rows of a value for each lane.
    struct State {
        PolarCode code;
        std::vector<Node> nodes;
        std::vector<uint32_t> air_order;
        SpreadBytes empty_syndrome;
        std::vector<SpreadBytes> syndrome_columns{};
        AlignedVector<int8_t> llrs{};  // A node of size s reads rows s .. 2s - 1.
        AlignedVector<int8_t> decisions{};
        AlignedVector<int8_t> word{};
        std::vector<uint8_t> bits{};
    };

private:
    State state_;
};

}  // namespace gr::fsofec::polar
