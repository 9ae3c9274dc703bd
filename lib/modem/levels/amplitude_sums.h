// SIMD passes over blocks of values c + a x + n. The last block may be short. Each sum is taken in
// one fixed order, so the results are the same on every instruction set.
#pragma once

#include <gnuradio/fsofec/modem/amplitude_tracker.h>

namespace gr::fsofec::amplitude_sums {

using Fit = AmplitudeTracker::Fit;

/// Writes the values less `first` to `out`, and gives each block's sum of that.
void subtract(Span<const float> values, float first, float* out, double* sums);
/// Takes each block's shift out of its values, and gives their sum of squares.
void shift(Span<float> values, const float* shifts, double* squares);
/// The mean second and fourth power of a whole block; 0 if its values are all equal.
void moments(const float* block, double& second, double& fourth);
/// With soft decisions t, the sums of x t and of x - a t. `known` is null, or has each x, or 0.
void match(Span<const float> values, const float* known, const Fit* fits, double* matches,
           double* offsets);
void to_llrs(Span<float> values, const Fit* fits);

}  // namespace gr::fsofec::amplitude_sums
