#pragma once

#include <gnuradio/fsofec/random.h>
#include <gnuradio/fsofec/span.h>

#include <algorithm>
#include <array>

namespace gr::fsofec {

/// Standard normal numbers by Marsaglia and Tsang's ziggurat. The standard library's
/// distributions differ between implementations, and are many times slower. Polar codes by Monte
/// Carlo are built from it, so its output must never change.
class Gaussian {
public:
    static constexpr size_t kBlock = 512;

    explicit Gaussian(uint64_t seed) : random_(seed) {}

    float next() { return *take(1).data(); }

    /// The next numbers: at least one, and at most `most`.
    Span<const float> take(size_t most) {
        if (taken_ == kBlock) refill();
        const size_t count = std::min(most, kBlock - taken_);
        return {&block_[std::exchange(taken_, taken_ + count)], count};
    }

private:
    void refill();

    Random random_;
    std::array<float, kBlock> block_{};
    size_t taken_ = kBlock;
};

}  // namespace gr::fsofec
