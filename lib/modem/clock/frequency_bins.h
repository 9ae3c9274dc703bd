#pragma once

#include <gnuradio/fsofec/span.h>

#include <complex>
#include <vector>

namespace gr::fsofec {

/// A spectrum at chosen frequencies, with one in each SIMD lane.
class FrequencyBins {
public:
    /// In cycles a value.
    void add(double frequency);
    /// The power at each frequency, of the values times `scale`.
    Span<const float> powers(Span<const std::complex<double>> values, double scale);

private:
    size_t count_ = 0;
    std::vector<float> cosines_, sines_, powers_;
    std::vector<std::complex<float>> scaled_;
};

}  // namespace gr::fsofec
