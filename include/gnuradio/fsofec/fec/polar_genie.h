#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <vector>

namespace gr::fsofec {

/// Genie-aided successive cancellation: how each bit channel of a polar code fares when all
/// earlier bits are known. A margin is a bit's min-sum LLR, positive if it points the right way.
/// The totals do not depend on the instruction set or on how the words are batched.
class PolarGenie {
public:
    struct BitChannel {
        double errors = 0;  ///< A margin of 0 counts half.
        /// The sum of 1 / (1 + e^margin), which also sees the words that nearly failed.
        double soft_errors = 0;
        double least_margin = 1e30;
    };

    PolarGenie(size_t n, bool bit_reversed);

    size_t n() const { return channels_.size(); }
    /// Whole codewords in air order: their LLRs, positive for 1, and the bits that were sent.
    void observe(Span<const float> llrs, Span<const uint8_t> sent);
    const std::vector<BitChannel>& channels() const { return channels_; }

private:
    void load(Span<const float> llrs, Span<const uint8_t> sent, size_t lane);
    void tally(size_t lanes);

    std::vector<BitChannel> channels_;
    std::vector<uint32_t> air_order_;
    std::vector<int16_t> fixed_;
    std::vector<int32_t> margins_;  // A row for each bit, a lane for each word.
};

}  // namespace gr::fsofec
