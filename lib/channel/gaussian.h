#pragma once

#include <gnuradio/fsofec/random.h>

#include <array>
#include <cmath>

namespace gr::fsofec {

/// Standard normal numbers by Marsaglia and Tsang's ziggurat. The standard library's
/// distributions differ between implementations, and are several times slower.
class Gaussian {
public:
    explicit Gaussian(uint64_t seed) : random_(seed), edges_(&edges()) {}

    float next() {
        for (;;) {
            const uint64_t bits = random_.next();
            const size_t layer = bits % kLayers;
            const float x =
                static_cast<float>(static_cast<int32_t>(bits >> 32U)) * 0x1p-31F * (*edges_)[layer];
            if (std::fabs(x) < (*edges_)[layer + 1]) return x;
            if (layer == 0) return std::copysign(tail(), x);
            const double bottom = density((*edges_)[layer]);
            const double top = density((*edges_)[layer + 1]);
            if (bottom + random_.uniform() * (top - bottom) < density(x)) return x;
        }
    }

private:
    static constexpr size_t kLayers = 256;
    static constexpr double kTailStart = 3.6541528853610088;
    static constexpr double kLayerArea = 4.92867323399e-3;
    using Edges = std::array<float, kLayers + 1>;

    static double density(double x) { return std::exp(-x * x / 2); }

    static const Edges& edges() {
        static const Edges table = [] {
            Edges widths{static_cast<float>(kLayerArea / density(kTailStart))};
            double x = kTailStart;
            for (size_t layer = 1; layer < kLayers; ++layer) {
                if (layer > 1) x = std::sqrt(-2 * std::log(density(x) + kLayerArea / x));
                widths[layer] = static_cast<float>(x);
            }
            return widths;
        }();
        return table;
    }

    float tail() {
        for (;;) {
            const double x = -std::log(random_.uniform()) / kTailStart;
            if (-2 * std::log(random_.uniform()) > x * x) return static_cast<float>(kTailStart + x);
        }
    }

    Random random_;
    const Edges* edges_;
};

}  // namespace gr::fsofec
