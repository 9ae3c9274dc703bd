#include <gnuradio/fsofec/modem/interleaver.h>
#include <gnuradio/fsofec/random.h>

#include "require.h"

namespace gr::fsofec {

BlockInterleaver::BlockInterleaver(size_t length, size_t depth, bool shuffle) : depth_(depth) {
    require(length >= 1 && depth >= 1 && length <= kMaxBlock / depth,
            "an interleaver's length times its depth must be from 1 to ", kMaxBlock);
    if (shuffle) {
        columns_ = Random(length).permutation(length);
    } else {
        columns_.resize(length);
        std::iota(columns_.begin(), columns_.end(), 0U);
    }
}

template <class Move>
void BlockInterleaver::for_each_position(size_t in_size, size_t out_size, Move move) const {
    require(in_size == out_size && in_size % block_size() == 0,
            "the interleaver takes whole blocks of ", block_size());
    const size_t length = columns_.size();
    const size_t depth = depth_;
    const uint32_t* columns = columns_.data();
    for (size_t block = 0; block < in_size; block += length * depth) {
        for (size_t row = 0; row < depth; ++row) {
            for (size_t turn = 0; turn < length; ++turn) {
                move(block + row * length + columns[turn], block + turn * depth + row);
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
