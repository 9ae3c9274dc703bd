#pragma once

#include <gnuradio/fsofec/span.h>

namespace gr::fsofec {

/// The mean of the samples over consecutive intervals of length `step`, the first at time `first`.
/// The samples reach a little beyond the last interval.
void integrate_and_dump(const float* samples, double first, double step, Span<float> symbols);

}  // namespace gr::fsofec
