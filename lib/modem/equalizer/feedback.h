#pragma once

#include <array>

#include "modem/equalizer/decisions.h"

namespace gr::fsofec::equalizer {

/// Decision feedback, in the form that predicts the linear filter's error from its earlier ones.
///
/// The decisions are soft, so a doubtful one feeds back little and errors hardly propagate. The
/// recursion is solved by passes over 64 bits at a time, which suit SIMD.
class Feedback {
public:
    void restart() { *this = Feedback(); }

    /// Corrects the output that `decisions` were made from.
    void correct(const Decisions& decisions, Span<float> output);
    /// From the block that was last corrected.
    void learn();
    /// For a block that is not corrected.
    void skip() { earlier_.fill(0); }

private:
    static constexpr size_t kTaps = 8;

    std::array<float, kTaps> taps_{};
    std::array<float, kTaps> earlier_{};
    std::array<double, kTaps + 1> autocorrelation_{};
    float predicted_share_ = 0;
    std::vector<float> errors_;
};

}  // namespace gr::fsofec::equalizer
