// SIMD passes over slots that are Gaussian around one of two levels.
#pragma once

#include <gnuradio/fsofec/span.h>

#include <array>
#include <vector>

namespace gr::fsofec {

constexpr size_t kModelBlock = 64;

/// A value for each block or knot, for each level. Index 0 is off and 1 is on.
using PerLevel = std::array<std::vector<float>, 2>;

/// The model at the edges between blocks. Levels run linearly from one knot to the next.
struct Knots {
    explicit Knots(size_t blocks);

    /// Equal levels of 0, with noise of 1.
    void reset();

    size_t blocks;  ///< The arrays have a knot more, and spare ones for whole vectors.
    PerLevel level;
    PerLevel variance;
    /// Of a slot being lit. It guides the sums; the LLRs leave it out.
    std::vector<float> log_odds;
};

/// Sums over each block, each slot weighted by its chance of being at the level.
struct LevelSums {
    explicit LevelSums(size_t size);

    PerLevel count;
    PerLevel value;
    PerLevel squared_error;
};

/// Aligned arrays of whole blocks.
struct WeightedSlots {
    const float* values;
    const float* weights;
    const float* known;  ///< The level where it is known, else negative.
};

/// With `known_only`, only slots of known level may have weight, and it is quicker.
void sum_levels(const WeightedSlots& slots, bool known_only, const Knots& knots, LevelSums& sums);
void model_llrs(const float* values, const Knots& knots, float* llrs);

}  // namespace gr::fsofec
