#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "aligned.h"

namespace gr::fsofec {

/// Measures the spectral line that a squared two-level signal has at its symbol rate.
///
/// The signal first passes a complex filter around half the symbol rate, with nulls at DC and at
/// the mirror frequency. So neither an offset nor noise makes a line, and there is no image to
/// alias onto it at two samples a symbol.
class ClockLine {
public:
    static constexpr size_t kBlockSymbols = 128;

    /// A block is rounded up to a multiple of 16 samples.
    explicit ClockLine(double samples_per_symbol, double block_symbols = kBlockSymbols);

    size_t block_samples() const { return cosines_.size(); }

    /// The line in the block that starts at stream position `start`; two symbols before it are read
    /// too. Where sample i covers the times [i, i + 1), symbols begin when t / samples_per_symbol +
    /// arg / 2 pi is whole.
    std::complex<double> measure(const float* samples, int64_t start);

private:
    double samples_per_symbol_;
    std::vector<std::complex<float>> taps_;
    AlignedVector<float> cosines_;
    AlignedVector<float> sines_;
    AlignedVector<float> differences_;
};

}  // namespace gr::fsofec
