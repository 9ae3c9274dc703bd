#pragma once

#include <gnuradio/fsofec/span.h>

#include <vector>

namespace gr::fsofec {

/// Sums over a moving window, built from windows of 1, 2, 4... items. Unlike a running sum, that
/// runs in SIMD lanes, and a large item leaves no rounding error behind once it has passed.
class MovingSums {
public:
    /// sums[i] is that of the items from i - `before` to before i + `after`, as far as there are
    /// any. The sums may be the items themselves.
    void box(Span<const float> items, size_t before, size_t after, Span<float> sums);

private:
    std::vector<float> windows_, doubled_;
};

}  // namespace gr::fsofec
