#pragma once

#include <gnuradio/fsofec/modem/hpe.h>

#include <algorithm>
#include <deque>

#include "modem/common/history.h"

namespace gr::fsofec::hpe {

/// Finds the frames in a stream of slots, and with them the symbols.
///
/// Near the code's threshold one marker is not enough to be sure, so the scores of all places are
/// summed over several frames, which wait meanwhile. Once it has a timing it looks only there. If a
/// marker is missing it searches again, and keeps the old timing until it finds a better one.
class MarkerSync {
public:
    struct Frame {
        /// The marker's first slot.
        int64_t start;
        /// In standard deviations of what data would score; 0 if the timing is only a guess.
        double score;
        bool inverted;
        /// There was a timing, and not the last guess at the end of a stream.
        bool is_sure;
        /// The frame before it is not the one that was given last.
        bool is_first;
    };

    MarkerSync(const HpeFormat& format, const History<float>& slots, bool may_be_inverted);

    /// Appends the frames that the slots so far settle.
    void advance(bool is_last, std::deque<Frame>& frames);
    /// No frame will start before this.
    int64_t earliest() const { return cursor_ - period_; }
    uint64_t markers() const { return markers_; }
    double perfect_score() const;
    double best_correlation() const { return std::min(1.0, best_ / perfect_score()); }

private:
    void step(std::deque<Frame>& frames);
    /// Gives the first `count` held frames, with their markers at `offset`.
    void release(int64_t count, int64_t offset, bool is_sure, std::deque<Frame>& frames);
    /// Takes up the timing at the peak of `scores`, of so many frames, if it is above `least`.
    bool acquire(const std::vector<float>& scores, int64_t summed, double least,
                 std::deque<Frame>& frames);
    /// The offset near this one at which the repeats of the held frames are in step.
    int64_t first_copy(int64_t offset);
    /// Of a marker at each of `count` places.
    const std::vector<float>& score(int64_t first, size_t count);
    void standardize(int64_t first, size_t count);

    HpeFormat format_;
    const History<float>& slots_;
    bool may_be_inverted_;
    int64_t period_;
    /// Where the search of the oldest held frame starts. A known timing lies half a frame on.
    int64_t cursor_;
    int64_t held_ = 0;
    bool is_locked_ = false;
    bool is_first_ = true;
    bool inverted_ = false;
    size_t missed_ = 0;
    uint64_t markers_ = 0;
    double best_ = 0;
    std::vector<float> values_, scores_, sums_;
};

}  // namespace gr::fsofec::hpe
