// SIMD passes over slots that are Gaussian around one of two levels.
#pragma once

#include <gnuradio/fsofec/span.h>

#include <array>

namespace gr::fsofec {

constexpr size_t kModelBlock = 64;

/// Index 0 is off and 1 is on.
template <class T>
using PerLevel = std::array<T, 2>;

/// The model at an edge between blocks. Levels run linearly from one knot to the next.
struct Knot {
    PerLevel<float> level;
    PerLevel<float> variance;
    /// Of a slot being lit. It guides the sums; the LLRs leave it out.
    float log_odds;
};

/// Sums over a block, each slot weighted by its chance of being at the level.
struct LevelSums {
    PerLevel<double> count;
    PerLevel<double> value;
    PerLevel<double> squared_error;
};

/// Aligned arrays of whole blocks.
struct WeightedSlots {
    const float* values;
    const float* weights;
    const float* known;  ///< The level where it is known, else negative.
};

void sum_levels(const WeightedSlots& slots, const Knot* knots, Span<LevelSums> blocks);
void model_llrs(const float* values, const Knot* knots, size_t blocks, float* llrs);

}  // namespace gr::fsofec
