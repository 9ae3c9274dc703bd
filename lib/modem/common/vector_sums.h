// SIMD sums over runs of floats, which need no alignment.
#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>

namespace gr::fsofec {

/// products[i] is the sum over j of pattern[j] * signal[i + j]. With a short pattern this is a
/// filter, and with few products a correlation at so many lags.
void sliding_products(Span<const float> pattern, const float* signal, Span<float> products);

/// The sums that give a run of values' mean, variance and range. They are about `origin`, so that
/// floats keep their precision under any offset.
struct Moments {
    float sum;
    float squares;
    float lowest;
    float highest;

    /// The sum of the squares about the mean, if there were so many values.
    float scatter(float count) const { return squares - sum * sum / count; }
};

Moments moments_about(float origin, Span<const float> values);

float dot(Span<const float> first, const float* second);

/// For both, `values` are so many equal groups as there are means or levels.
void average_groups(Span<const float> values, Span<float> means);
void add_to_groups(float gain, Span<const float> levels, Span<float> values);

/// No value is NaN, or has a magnitude over `limit`.
bool all_within(Span<const float> values, float limit);

/// `out` may be the values themselves. The gain comes after the shift.
void copy_shifted(Span<const float> values, float shift, float* out, float gain = 1);

/// The sums may overlap neither run.
void add_runs(Span<const float> first, const float* second, float* sums);

/// A NaN becomes -`limit`.
void copy_limited(Span<const float> values, float limit, float* out);

void widen(Span<const int8_t> codes, float step, float* values);

/// Adds `gain` times each value to its sum.
void add_scaled(float gain, Span<const float> values, float* sums);

}  // namespace gr::fsofec
