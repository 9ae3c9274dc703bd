#pragma once

#include "modem/interference/cleaner.h"

namespace gr::fsofec::interference {

/// Decides which blocks are worth cleaning, and whether cleaning has done one good.
class Watch {
public:
    /// One quick pass over every block.
    struct Glance {
        Cleaner::Hints hints;
        bool wants_cleaning;
        float first_level;  ///< At the block's two ends.
        float last_level;
    };

    Glance glance(Span<const float> block);

    /// For each block that was cleaned. Runs of equal bits look like steps, lone ones like spikes
    /// and patterns like tones, but without them no steady signal is left.
    bool accepts(Span<const float> block, const Cleaner& cleaner);
    /// Whether such a jump from one block to the next is more than the signal itself can make.
    bool is_step(float jump) const;
    float harmless_step() const { return signal_ / 256; }

private:
    static constexpr int kLongRest = 256;

    bool is_interference(Span<const float> block, const Cleaner& cleaner);

    Cells cells_{};
    // In blocks.
    int until_search_ = 0;
    int rest_ = 1;
    int since_search_ = 0;
    int since_cleaning_ = 0;
    bool has_searched_ = false;
    bool was_useful_ = false;
    bool had_tones_ = false;
    bool refused_tones_ = false;
    float last_mean_ = 0;
    float last_variance_ = 0;
    float strongest_ = 0;  // Of the recent variances.
    float cleaned_variance_ = 0;
    float signal_ = 0;  // The rms of the signal's cells, at its recent strongest.
    float trust_ = 0;
};

}  // namespace gr::fsofec::interference
