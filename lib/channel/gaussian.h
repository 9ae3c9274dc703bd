#pragma once

#include <gnuradio/fsofec/random.h>
#include <gnuradio/fsofec/span.h>

#include <array>

namespace gr::fsofec {

/// Standard normal numbers by Marsaglia and Tsang's ziggurat. The standard library's
/// distributions differ between implementations, and are many times slower. Polar codes by Monte
/// Carlo are built from it, so its output must never change.
class Gaussian {
public:
    static constexpr size_t kBlock = 512;

    explicit Gaussian(uint64_t seed) : origin_(seed) {}

    float next() { return *take(1).data(); }

    /// The next numbers: at least one, and at most `most`.
    Span<const float> take(size_t most) {
        while (taken_ == ready_) refill();
        const size_t count = most < ready_ - taken_ ? most : ready_ - taken_;
        return {&block_[std::exchange(taken_, taken_ + count)], count};
    }

private:
    void refill();
    Random draw() { return origin_.ahead(drawn_++); }
    bool settle(size_t layer, float& x);

    Random origin_;
    uint64_t drawn_ = 0;
    std::array<float, kBlock> block_{};
    size_t ready_ = 0;
    size_t taken_ = 0;
};

}  // namespace gr::fsofec
