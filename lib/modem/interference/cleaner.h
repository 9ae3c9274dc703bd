#pragma once

#include "modem/interference/baseline.h"
#include "modem/interference/spikes.h"
#include "modem/interference/tone.h"
#include "modem/interference/tone_search.h"

namespace gr::fsofec::interference {

/// Takes all that looks like interference out of one block, and follows tones to the next.
class Cleaner {
public:
    static constexpr size_t kMaxTones = 10;

    explicit Cleaner(size_t block_samples);

    struct Hints {
        float mean;
        bool has_outliers;
        bool wants_search;
    };

    /// The result is about zero, and stays valid until the next call.
    Span<float> clean(Span<const float> block, const Hints& hints);
    /// Either of these ends the work on a block.
    void follow_tones();
    void forget_tones() { tone_count_ = 0; }

    Span<const Tone> tones() const { return {tones_.data(), tone_count_}; }
    const std::vector<Baseline::Step>& steps() const { return steps_; }
    const SpikeEraser& eraser() const { return eraser_; }
    bool removed_baseline() const { return removed_baseline_; }
    /// The baseline in the block's last cell, less its mean.
    float last_level() const { return last_level_; }
    /// The result's.
    const Cells& cells() const { return cells_; }
    /// A new tone was found, but what is left is lines too: the signal is a repeating pattern.
    bool is_pattern() const { return is_pattern_; }

private:
    /// How a tone has fared since it was found.
    struct Record {
        int blocks = 0;
        int faint_blocks = 0;
        double median = 1;
    };

    void remove_all(Span<const float> block, const Hints& hints, bool follows_level);
    bool refit_tones();
    void remove_baseline();
    bool find_tone_in(Span<const float> block, const Hints& hints);
    bool find_tone();
    double cell_variance() const;

    std::vector<float> samples_, trial_;
    Cells cells_{};
    std::array<Tone, kMaxTones> tones_;
    std::array<Record, kMaxTones> records_{};
    size_t tone_count_ = 0;
    ToneSearch search_;
    SpikeEraser eraser_;
    Baseline baseline_;
    std::vector<Baseline::Step> steps_;
    bool removed_baseline_ = false;
    bool is_pattern_ = false;
    float last_level_ = 0;
};

}  // namespace gr::fsofec::interference
