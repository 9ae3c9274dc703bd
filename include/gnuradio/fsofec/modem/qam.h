#pragma once

#include <gnuradio/fsofec/span.h>

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::fsofec {

enum class LlrRule : uint8_t { exact, max_log };

/// Square QAM of mean energy 1. The first half of a point's bits gives the real part and the rest
/// the imaginary: each is the Gray code, highest bit first, of a level counted from the lowest.
class Qam {
public:
    using Point = std::complex<float>;

    /// What a noisy value says of the point that was sent.
    struct Belief {
        Point mean;
        float energy;
    };

    /// 4, 16, 64 or 256 points.
    explicit Qam(size_t order);

    size_t order() const { return levels_.size() * levels_.size(); }
    size_t bits() const { return 2 * axis_bits_; }

    void map(Span<const uint8_t> bits, Span<Point> points) const;
    /// LLRs, positive for 1. `snrs` holds each point's Es/N0, and is repeated if it is shorter.
    void demap(Span<const Point> points, Span<const float> snrs, LlrRule rule,
               Span<float> llrs) const;
    Belief believe(Point received, float snr) const;
    /// The same for many real or imaginary parts, each with its SNR.
    void believe(Span<const float> parts, const float* snrs, float* means, float* energies) const;

private:
    size_t axis_bits_ = 1;
    std::vector<float> levels_;  // By their Gray code.
};

}  // namespace gr::fsofec
