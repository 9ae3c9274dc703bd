#pragma once

#include <gnuradio/fsofec/modem/demodulator.h>

#include <algorithm>

namespace gr::fsofec {

/// No estimate is good enough to claim more than this, and a glitch must stay correctable.
constexpr float kSurestLlr = 24;

inline float limited_llr(float llr) {
    // In this order a NaN comes out finite, and the compiler can use SIMD.
    const float low = llr > -kSurestLlr ? llr : -kSurestLlr;
    return low < kSurestLlr ? low : kSurestLlr;
}

/// Where the pilots lie in a body, in slots.
struct SlotLayout {
    std::vector<uint8_t> pilot;
    size_t group;
    size_t body;

    /// How often the pilot has its rarer level.
    size_t rarer_level() const {
        const size_t ones = std::count(pilot.begin(), pilot.end(), 1);
        return std::min(ones, pilot.size() - ones);
    }
};

/// Estimates the channel over one body, and from it the LLR that each slot is lit.
class LevelEstimator {
public:
    virtual ~LevelEstimator() = default;
    virtual void estimate(Span<const float> body, Span<float> llrs, ChannelEstimate& channel) = 0;
};

std::unique_ptr<LevelEstimator> make_pilot_estimator(const SlotLayout& layout, bool follow_fading);
std::unique_ptr<LevelEstimator> make_level_tracker(const SlotLayout& layout);
/// How many amplitudes that tracker gives for a body.
size_t level_tracker_steps(const SlotLayout& layout);
std::unique_ptr<LevelEstimator> make_level_smoother(const SlotLayout& layout);

}  // namespace gr::fsofec
