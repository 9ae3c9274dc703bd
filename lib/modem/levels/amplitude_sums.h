// SIMD passes over blocks of values c + a x + n. Each sum is taken in one fixed order, so the
// results are the same on every instruction set.
#pragma once

#include <gnuradio/fsofec/span.h>

#include "aligned.h"

namespace gr::fsofec::amplitude_sums {

/// The values, and an entry in each other array for each block of them.
struct Blocks {
    /// Starts on these values less `first`, with centres of 0. `offsets` gets their sums.
    void load(Span<const float> input, float first);
    size_t size() const { return centres.size(); }

    size_t count = 0;
    AlignedVector<float> values;  ///< In whole blocks.
    AlignedVector<float> known;   ///< Each x or 0, in whole blocks; or empty.
    std::vector<float> centres, amplitudes, gains;

    /// Sums of y = value - c, with soft decisions t = tanh(gain y).
    std::vector<float> squares;
    std::vector<float> matches;  ///< Of y t.
    std::vector<float> offsets;  ///< Of y - a t.
};

/// Gives `squares`, and the `spreads`, which are 0 where a block's values are all equal.
void measure_power(Blocks& blocks, float* spreads);
/// Gives the sums of (y^2 / `squares`)^2.
void measure_fourth_power(const Blocks& blocks, float* sums);
/// Gives all three of the blocks' sums.
void match(Blocks& blocks);
/// Writes twice gain y, within the limit of an LLR.
void to_llrs(const Blocks& blocks, Span<float> llrs);

}  // namespace gr::fsofec::amplitude_sums
