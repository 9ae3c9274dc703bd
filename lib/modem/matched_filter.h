#pragma once

#include <gnuradio/fsofec/span.h>

namespace gr::fsofec {

/// The mean of the samples over consecutive intervals of length `step`, the first at time `first`.
/// Each interval is cut into 1 to 3 equal `parts`, with a mean for each. The samples
/// reach a little beyond the last interval.
void integrate_and_dump(const float* samples, double first, double step, size_t parts,
                        Span<float> means);

}  // namespace gr::fsofec
