#pragma once

#include <gnuradio/fsofec/streams.h>

#include "require.h"

namespace gr::fsofec::mimo {

inline void check_channels(size_t transmit, size_t receive) {
    require(transmit >= 1 && transmit <= receive && receive <= kMaxChannels,
            "there must be at least as many receive channels as transmit channels, and 1 to ",
            kMaxChannels, " of each, not ", receive, " and ", transmit);
}

inline bool is_usable(std::complex<double> entry) {
    return std::abs(entry) < 1e12;
}

inline void check_matrix(const Matrix& matrix) {
    check_channels(matrix.columns, matrix.rows);
    for (const auto& value : matrix.values) {
        require(is_usable(value), "the matrix has an entry that is not a finite number");
    }
}

}  // namespace gr::fsofec::mimo
