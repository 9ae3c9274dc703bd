#pragma once

#include <gnuradio/fsofec/modem/hpe.h>

#include <algorithm>

namespace gr::fsofec::hpe {

/// The channel interleaver or its inverse, on frames with `width` bytes for each symbol.
class RowDelays {
public:
    RowDelays(const HpeFormat& format, size_t width, bool is_inverse)
        : width_(width),
          row_bytes_(format.symbols() / format.rows() * width),
          rows_(format.rows()) {
        for (size_t row = 0; row < rows_.size(); ++row) {
            rows_[row].frames = format.row_delay() * (is_inverse ? rows_.size() - 1 - row : row);
        }
    }

    /// Swaps a frame for the one that is due. What was never put in is zero.
    void exchange(Span<uint8_t> frame) {
        for (size_t row = 0; row < rows_.size(); ++row) {
            Row& own = rows_[row];
            if (own.frames == 0) continue;
            const size_t start = done_ % own.frames * row_bytes_;
            // It grows with the stream, so a short one takes little memory.
            own.stored.resize(std::max(own.stored.size(), start + row_bytes_));
            uint8_t* stored = &own.stored[start];
            for (size_t at = row * width_; at < frame.size(); at += rows_.size() * width_) {
                stored = std::swap_ranges(&frame[at], &frame[at] + width_, stored);
            }
        }
        ++done_;
    }

private:
    struct Row {
        size_t frames = 0;
        std::vector<uint8_t> stored;
    };

    size_t width_;
    size_t row_bytes_;
    std::vector<Row> rows_;
    size_t done_ = 0;
};

}  // namespace gr::fsofec::hpe
