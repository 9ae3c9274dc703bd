#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <vector>

namespace gr::fsofec {

/// Writes `depth` codewords as rows and reads them out by columns. `shuffle` takes the columns in
/// a fixed random order, so that a fade does not fall on neighbouring bits of a codeword.
class BlockInterleaver {
public:
    static constexpr size_t kMaxBlock = size_t{1} << 23U;

    BlockInterleaver(size_t length, size_t depth, bool shuffle = true);

    size_t block_size() const { return on_air_.size() * depth_; }
    /// Both take any whole number of blocks.
    void interleave(Span<const uint8_t> rows, Span<uint8_t> air) const;
    void deinterleave(Span<const float> air, Span<float> rows) const;

private:
    template <class Move>
    void for_each_position(size_t in_size, size_t out_size, Move move) const;

    size_t depth_;
    std::vector<uint32_t> on_air_;  // Where each column starts.
};

}  // namespace gr::fsofec
