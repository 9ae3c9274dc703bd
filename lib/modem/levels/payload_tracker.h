#pragma once

#include <gnuradio/fsofec/modem/amplitude_tracker.h>

#include "modem/levels/level_estimator.h"

namespace gr::fsofec {

/// LLRs from the payload's slots alone, for when the pilots do not stand for them.
class PayloadTracker {
public:
    PayloadTracker(const SlotLayout& layout, Keying keying);

    /// Compares the power of the pilots with that of the payload beside them, over recent bodies.
    bool is_needed(Span<const float> body);
    /// Gives an LLR for each payload bit, and as many amplitudes as the level tracker does.
    void estimate(Span<const float> body, Span<float> llrs, ChannelEstimate& channel);

private:
    SlotLayout layout_;
    bool is_ppm_;
    AmplitudeTracker tracker_;
    std::vector<float> values_;
    // Of the groups' surpluses of power, from -1 to 1.
    double groups_ = 0;
    double sum_ = 0;
    double squares_ = 0;
};

}  // namespace gr::fsofec
