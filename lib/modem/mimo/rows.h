// Signals with their real and imaginary parts apart, and the SIMD kernels on them.
#pragma once

#include <gnuradio/fsofec/streams.h>

#include <cstdint>

#include "aligned.h"

namespace gr::fsofec::mimo {

struct Row {
    float* re;
    float* im;

    Complex operator[](size_t i) const { return {re[i], im[i]}; }
    void set(size_t i, Complex value) const {
        re[i] = value.real();
        im[i] = value.imag();
    }
    Row from(ptrdiff_t first) const { return {re + first, im + first}; }

    void read(Span<const Complex> values) const {
        for (size_t i = 0; i < values.size(); ++i) set(i, values[i]);
    }
    void write(Span<Complex> values) const {
        for (size_t i = 0; i < values.size(); ++i) values[i] = (*this)[i];
    }
};

/// Each row has `kPadding` zeros at both ends, into which kernels may run.
class Rows {
public:
    static constexpr size_t kPadding = 4 * kMaxLanes<float>;

    Rows() = default;
    Rows(size_t count, size_t length) { resize(count, length); }
    Rows(const Rows&) = delete;
    Rows& operator=(const Rows&) = delete;

    /// A new shape starts as zeros.
    void resize(size_t count, size_t length);
    size_t size() const { return rows_.size(); }
    size_t length() const { return length_; }
    Row operator[](size_t index) const { return rows_[index]; }
    Span<const Row> all() const { return rows_; }

private:
    size_t length_ = 0;
    AlignedVector<float> values_;
    std::vector<Row> rows_;
};

/// Without the standard's care for infinities, which keeps loops from being vectorized.
inline Complex times(Complex a, Complex b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// Scale a row to a mean power of 1, and return the power that it had.
double normalize(Row row, size_t count);

/// out = weights * in, for `count` columns and up to `kPadding` more.
void mix(const Matrix& weights, Span<const Row> in, size_t count, Span<const Row> out);

/// The mean of a * b^H over `count` columns.
Matrix correlate(Span<const Row> a, Span<const Row> b, size_t count);

/// The taps of a filter for each fraction of a sample, from 0 to 1 inclusive.
struct Polyphase {
    static constexpr size_t kPhases = 256;
    static constexpr size_t kTapMultiple = 8;

    size_t width;
    AlignedVector<float> taps;
};

/// out[i] is the filter's output at `start + step * indices[i]`, where the taps reach over
/// `width / 2` samples on each side.
void interpolate(const Polyphase& filter, Row in, double start, double step,
                 Span<const uint32_t> indices, Row out);

}  // namespace gr::fsofec::mimo
