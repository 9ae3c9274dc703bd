#include "channel/gaussian.h"

#include <hwy/base.h>

#include <cmath>

namespace gr::fsofec {
namespace {

constexpr size_t kLayers = 256;
constexpr double kTailStart = 3.6541528853610088;
constexpr double kLayerArea = 4.92867323399e-3;

double density(double x) {
    return std::exp(-x * x / 2);
}

struct Ziggurat {
    std::array<float, kLayers + 1> edges{};
    std::array<float, kLayers + 1> steps{};  // Of a 32-bit integer across each layer.
    std::array<double, kLayers + 1> heights{};
};

const Ziggurat& ziggurat() {
    static const Ziggurat table = [] {
        Ziggurat made;
        made.edges[0] = static_cast<float>(kLayerArea / density(kTailStart));
        double x = kTailStart;
        for (size_t layer = 1; layer < kLayers; ++layer) {
            if (layer > 1) x = std::sqrt(-2 * std::log(density(x) + kLayerArea / x));
            made.edges[layer] = static_cast<float>(x);
        }
        for (size_t layer = 0; layer <= kLayers; ++layer) {
            made.steps[layer] = made.edges[layer] * 0x1p-31F;
            made.heights[layer] = density(made.edges[layer]);
        }
        return made;
    }();
    return table;
}

// Whether a point in the part of a layer that the curve cuts lies under it.
bool is_under(const Ziggurat& table, size_t layer, double x, double uniform) {
    const double bottom = table.heights[layer];
    const double y = bottom + uniform * (table.heights[layer + 1] - bottom);
    // The curve is at bottom * e^rise. Its series nearly always decides, and spares the exp.
    const double edge = table.edges[layer];
    const double rise = (edge * edge - x * x) / 2;
    const double estimate = bottom * (1 + rise * (1 + rise / 2));
    const bool sure = std::fabs(y - estimate) > bottom * rise * rise * rise + 1e-12;
    return y < (sure ? estimate : density(x));
}

float tail(Random& random) {
    for (;;) {
        const double x = -std::log(random.uniform()) / kTailStart;
        if (-2 * std::log(random.uniform()) > x * x) return static_cast<float>(kTailStart + x);
    }
}

}  // namespace

void Gaussian::refill() {
    const Ziggurat& table = ziggurat();
    Random random = random_;  // A local copy stays in a register.
    for (size_t i = 0; i < kBlock;) {
        const uint64_t bits = random.next();
        const size_t layer = bits % kLayers;
        const float x = static_cast<float>(static_cast<int32_t>(bits >> 32U)) * table.steps[layer];
        block_[i] = x;
        if (HWY_LIKELY(std::fabs(x) < table.edges[layer + 1])) {
            ++i;
        } else if (layer == 0) {
            block_[i++] = std::copysign(tail(random), x);
        } else {
            i += static_cast<size_t>(is_under(table, layer, x, random.uniform()));
        }
    }
    random_ = random;
    taken_ = 0;
}

}  // namespace gr::fsofec
