#pragma once

#include "aligned.h"
#include "fec/polar/tree.h"

namespace gr::fsofec::polar {

/// Successive cancellation on the pruned tree, with SIMD along each node.
class SuccessiveDecoder {
public:
    explicit SuccessiveDecoder(const PolarCode& code);

    /// From 8-bit LLRs to the codeword x, both in natural order.
    void decode(const int8_t* llrs, uint8_t* codeword);

private:
    std::vector<Node> nodes_;
    AlignedVector<int8_t> llrs_;
    AlignedVector<int8_t> decisions_;
};

}  // namespace gr::fsofec::polar
