// The canceller's SIMD passes.
#pragma once

#include <complex>

#include "modem/interference/cells.h"

namespace gr::fsofec::interference {

/// For both, the samples are chunks as long as the cosines, a multiple of 16, each with a phasor.
void mix_down(Span<const float> samples, Span<const float> cosines, const float* sines,
              std::complex<float>* sums);
void subtract_mixed_up(const std::complex<float>* phasors, Span<const float> cosines,
                       const float* sines, Span<float> samples);

/// Magnitude i is that of sums[i] - 2 sums[i + lag] + sums[i + 2 lag].
void second_differences(const double* sums, size_t lag, Span<float> magnitudes);
/// How far each cell lies outside the range of its group of 8.
void distances_outside(Span<const float> cells, const float* lows, const float* highs,
                       float* distances);
/// The first index from `first` on with a value over `limit`, or else the number of values.
size_t first_above(Span<const float> values, size_t first, float limit);
/// Turns `lower` into places * polynomial - ratio * lower.
void next_polynomial(const float* places, const float* polynomial, float ratio, Span<float> lower);

}  // namespace gr::fsofec::interference
