// Complex signals on several channels, with a stream for each.
#pragma once

#include <gnuradio/fsofec/span.h>

#include <complex>
#include <vector>

namespace gr::fsofec::mimo {

constexpr size_t kMaxChannels = 16;
/// Each part of a symbol of power 1.
constexpr float kQpskLevel = 0.70710678F;

using Complex = std::complex<float>;
using Streams = std::vector<std::vector<Complex>>;
/// All are of one length.
using StreamViews = std::vector<Span<const Complex>>;

using StreamSpans = std::vector<Span<Complex>>;

inline StreamViews views_of(const Streams& streams) {
    return {streams.begin(), streams.end()};
}

/// A channel matrix has a row for each receive channel, and a column for each transmit channel.
struct Matrix {
    Matrix() = default;
    Matrix(size_t rows, size_t columns) : rows(rows), columns(columns), values(rows * columns) {}

    std::complex<double>& operator()(size_t row, size_t column) {
        return values[row * columns + column];
    }
    const std::complex<double>& operator()(size_t row, size_t column) const {
        return values[row * columns + column];
    }

    size_t rows = 0;
    size_t columns = 0;
    std::vector<std::complex<double>> values;
};

}  // namespace gr::fsofec::mimo
