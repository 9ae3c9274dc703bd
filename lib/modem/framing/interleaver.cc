#include <gnuradio/fsofec/modem/interleaver.h>
#include <gnuradio/fsofec/random.h>

#include <algorithm>

#include "require.h"

namespace gr::fsofec {

BlockInterleaver::BlockInterleaver(size_t length, size_t depth, bool shuffle) : depth_(depth) {
    require(length >= 1 && depth >= 1 && length <= kMaxBlock / depth,
            "an interleaver's length times its depth must be from 1 to ", kMaxBlock);
    std::vector<uint32_t> columns(length);
    std::iota(columns.begin(), columns.end(), 0U);
    if (shuffle) columns = Random(length).permutation(length);
    on_air_.resize(length);
    for (size_t turn = 0; turn < length; ++turn) on_air_[columns[turn]] = turn * depth;
}

template <class Move>
void BlockInterleaver::for_each_position(size_t in_size, size_t out_size, Move move) const {
    require(in_size == out_size && in_size % block_size() == 0,
            "the interleaver takes whole blocks of ", block_size());
    // So many columns stay in the first cache while every row takes its part of them.
    constexpr size_t kTile = 128;
    const size_t length = on_air_.size();
    const size_t depth = depth_;
    const uint32_t* on_air = on_air_.data();
    for (size_t block = 0; block < in_size; block += length * depth) {
        for (size_t first = 0; first < length; first += kTile) {
            const size_t end = std::min(first + kTile, length);
            for (size_t row = 0; row < depth; ++row) {
#pragma GCC unroll 8
                for (size_t column = first; column < end; ++column) {
                    move(block + row * length + column, block + row + on_air[column]);
                }
            }
        }
    }
}

void BlockInterleaver::interleave(Span<const uint8_t> rows, Span<uint8_t> air) const {
    for_each_position(rows.size(), air.size(),
                      [rows, air](size_t in_rows, size_t on_air) { air[on_air] = rows[in_rows]; });
}

void BlockInterleaver::deinterleave(Span<const float> air, Span<float> rows) const {
    for_each_position(air.size(), rows.size(),
                      [rows, air](size_t in_rows, size_t on_air) { rows[in_rows] = air[on_air]; });
}

}  // namespace gr::fsofec
