#pragma once

#include <gnuradio/fsofec/span.h>

namespace gr::fsofec {

/// As integrate_and_dump, for the parts of symbols: quick at any `step`, down to half a sample.
/// The samples reach 32 beyond the last interval's start.
void part_means(const float* samples, double first, double step, Span<float> means);

}  // namespace gr::fsofec
