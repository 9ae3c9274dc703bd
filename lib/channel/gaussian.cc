#include "channel/gaussian.h"

#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/gaussian.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A point in a random one of the 256 layers for each draw. Its bit in `doubtful` is set unless
// it lies under the layer above, and so surely under the curve.
void draw_points(Random random, const float* edges, float* HWY_RESTRICT points,
                 int32_t* HWY_RESTRICT layers, uint64_t* HWY_RESTRICT doubtful) {
    for (size_t i = 0; i < Gaussian::kBlock; ++i) {
        const uint64_t bits = random.next();
        layers[i] = static_cast<int32_t>(bits & 255U);
        points[i] = static_cast<float>(static_cast<int32_t>(bits >> 32U)) * 0x1p-31F;
    }
    const hn::CappedTag<float, 16> d;
    const hn::RebindToSigned<decltype(d)> indices;
    for (size_t i = 0; i < Gaussian::kBlock; i += hn::Lanes(d)) {
        const auto layer = hn::LoadU(indices, layers + i);
        const auto x = hn::Mul(hn::LoadU(d, points + i), hn::GatherIndex(d, edges, layer));
        hn::StoreU(x, d, points + i);
        std::array<uint8_t, 8> mask{};
        hn::StoreMaskBits(d, hn::Ge(hn::Abs(x), hn::GatherIndex(d, edges + 1, layer)), mask.data());
        doubtful[i / 64] |= (mask[0] + 256ULL * mask[1]) << (i % 64);
    }
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {
namespace {

HWY_EXPORT(draw_points);

constexpr size_t kLayers = 256;
constexpr double kTailStart = 3.6541528853610088;
constexpr double kLayerArea = 4.92867323399e-3;

double density(double x) {
    return std::exp(-x * x / 2);
}

struct Ziggurat {
    std::array<float, kLayers + 1> edges{};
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
            made.heights[layer] = density(made.edges[layer]);
        }
        return made;
    }();
    return table;
}

}  // namespace

// Gives what drawing one number at a time would: a doubtful point uses up the draws after it.
void Gaussian::refill() {
    std::array<int32_t, kBlock> layers;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    std::array<uint64_t, kBlock / 64> doubtful{};
    const uint64_t first = drawn_;
    const auto kernel = &HWY_DYNAMIC_DISPATCH(draw_points);
    kernel(origin_.ahead(first), ziggurat().edges.data(), block_.data(), layers.data(),
           doubtful.data());
    ready_ = taken_ = 0;
    const auto keep_until = [this, first](size_t end) {
        const size_t start = drawn_ - first;
        if (start > end) return false;
        std::memmove(block_.data() + ready_, block_.data() + start, (end - start) * sizeof(float));
        ready_ += end - start;
        drawn_ = first + end;
        return true;
    };
    for (size_t word = 0; word < doubtful.size(); ++word) {
        for (uint64_t left = doubtful[word]; left != 0; left &= left - 1) {
            const size_t i = 64 * word + hwy::Num0BitsBelowLS1Bit_Nonzero64(left);
            if (!keep_until(i)) continue;
            ++drawn_;
            float x = block_[i];
            if (settle(layers[i], x)) block_[ready_++] = x;
        }
    }
    keep_until(kBlock);
}

// Whether a doubtful point counts. One in the lowest layer moves into the tail.
bool Gaussian::settle(size_t layer, float& x) {
    if (layer > 0) {
        const auto& heights = ziggurat().heights;
        return heights[layer] + draw().uniform() * (heights[layer + 1] - heights[layer]) <
               density(x);
    }
    for (;;) {
        const double beyond = -std::log(draw().uniform()) / kTailStart;
        if (-2 * std::log(draw().uniform()) > beyond * beyond) {
            x = std::copysign(static_cast<float>(kTailStart + beyond), x);
            return true;
        }
    }
}

}  // namespace gr::fsofec
#endif
