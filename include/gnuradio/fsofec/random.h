#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

namespace gr::fsofec {

/// SplitMix64. Air formats are built from it, so its output must never change.
class Random {
public:
    explicit Random(uint64_t seed) : state_(seed) {}

    uint64_t next() {
        uint64_t z = (state_ += kStep);
        z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9ULL;
        z = (z ^ (z >> 27U)) * 0x94D049BB133111EBULL;
        return z ^ (z >> 31U);
    }

    /// The generator as it will be after so many draws.
    Random ahead(uint64_t draws) const { return Random(state_ + draws * kStep); }

    /// An integer in [0, bound).
    size_t below(size_t bound) { return next() % bound; }

    /// A real number in (0, 1).
    double uniform() { return (static_cast<double>(next() >> 12U) + 0.5) * 0x1p-52; }

    /// 0 .. size - 1 in random order.
    std::vector<uint32_t> permutation(size_t size) {
        std::vector<uint32_t> order(size);
        std::iota(order.begin(), order.end(), 0U);
        for (size_t left = size; left > 1; --left) std::swap(order[left - 1], order[below(left)]);
        return order;
    }

private:
    static constexpr uint64_t kStep = 0x9E3779B97F4A7C15ULL;

    uint64_t state_;
};

}  // namespace gr::fsofec
