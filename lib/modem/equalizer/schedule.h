#pragma once

#include <gnuradio/fsofec/span.h>

#include <cmath>

namespace gr::fsofec::equalizer {

/// When to try training afresh, which is costly: on a signal that is stronger or otherwise
/// coloured than any so far, and else ever more rarely.
class Schedule {
public:
    /// Takes each block's values once.
    bool is_due(Span<const float> values, size_t per_slot);
    /// The filter in use does badly.
    void hasten() { waited_ += 32; }

private:
    // In blocks.
    size_t waited_ = 0;
    size_t rest_ = 16;
    float strongest_ = 0;
    // The range of the correlation from slot to slot.
    float lowest_ = INFINITY;
    float highest_ = -INFINITY;
};

}  // namespace gr::fsofec::equalizer
