#include <gnuradio/fsofec/modem/frame_sync.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>
#include <optional>

#include "modem/common/correlator.h"
#include "modem/common/history.h"
#include "modem/common/vector_sums.h"
#include "require.h"

namespace gr::fsofec {
namespace {

// Noise passes a test with a probability of about exp(-surprise).
constexpr double kSearchSurprise = 21;
constexpr double kConfirmSurprise = 8;
// A preamble is confirmed only if it beats its neighbours this far off: that shows a slip.
constexpr int64_t kNeighbours = 4;
constexpr int64_t kLookBackFrames = 2;
constexpr int64_t kFillMeanLength = 64;
constexpr size_t kPiece = 16384;

double threshold_for(double surprise, size_t bits) {
    return std::sqrt(1 - std::exp(-2 * surprise / static_cast<double>(bits - 1)));
}

}  // namespace

class FrameSync::Stream {
public:
    Stream(const FrameFormat& format, Keying keying, double threshold)
        : preamble_(static_cast<int64_t>(format.preamble().size() * slots_per_bit(keying))),
          body_(static_cast<int64_t>(format.body() * slots_per_bit(keying))),
          period_(static_cast<int64_t>(format.period() * slots_per_bit(keying))),
          repeats_(format.repeat_preamble()),
          search_threshold_(
              threshold > 0 ? threshold : threshold_for(kSearchSurprise, format.preamble().size())),
          confirm_threshold_(std::min(search_threshold_,
                                      threshold_for(kConfirmSurprise, format.preamble().size()))),
          correlator_(slot_levels(keying, format.preamble())),
          window_(Correlator::kMaxOffsets + preamble_),
          searched_(-preamble_ / 2) {}

    void push(Span<const float> slots, std::vector<float>& bodies, std::vector<FrameInfo>& frames) {
        require(!finished_, "frame sync takes no input after finish");
        for (size_t done = 0; done < slots.size(); done += kPiece) {
            const size_t count = std::min(kPiece, slots.size() - done);
            slots_.append(slots.subspan(done, count));
            const Span<float> added(slots_.at(slots_.end()) - count, count);
            if (!all_within(added, FLT_MAX)) {
                std::replace_if(
                    added.begin(), added.end(), [](float slot) { return !std::isfinite(slot); },
                    0.0F);
            }
            run(bodies, frames);
        }
    }

    void finish(std::vector<float>& bodies, std::vector<FrameInfo>& frames) {
        finished_ = true;
        if (slots_.end() > 0) run(bodies, frames);
    }

    double threshold() const { return search_threshold_; }
    double best_correlation() const { return best_; }

private:
    /// A preamble, by where its body starts.
    struct Match {
        int64_t body;
        double coefficient;
    };

    bool has(int64_t end) const {
        return finished_ || slots_.end() >= std::max(end, kFillMeanLength);
    }

    void run(std::vector<float>& bodies, std::vector<FrameInfo>& frames) {
        if (!locked_) acquire();
        while (locked_ && has(next_ + body_ + kNeighbours) &&
               slots_.end() - next_ >= body_ / 4 + 1) {
            const std::optional<FrameInfo> frame =
                repeats_ ? next_of_repeating() : next_of_single();
            if (!frame) break;
            bodies.resize(bodies.size() + body_);
            const Span<float> body(&bodies[bodies.size() - body_], body_);
            copy_out(next_, body);
            if (inverted_) std::transform(body.begin(), body.end(), body.begin(), std::negate<>());
            frames.push_back(*frame);
            next_ += period_;
        }
        const int64_t needed =
            locked_ ? std::min(searched_, next_ - period_) : searched_ - kLookBackFrames * period_;
        slots_.release_before(needed - preamble_ - kFillMeanLength);
    }

    void acquire() {
        const int64_t step = std::min<int64_t>(Correlator::kMaxOffsets, period_);
        while (!locked_ && searched_ < slots_.end() && has(searched_ + step + 2 * preamble_)) {
            const std::optional<Match> match = search(searched_ + step);
            if (!match) continue;
            locked_ = true;
            adopt(*match);
            for (int64_t back = 0; repeats_ && back < kLookBackFrames; ++back) {
                if (next_ - period_ + body_ <= body_ / 4) break;
                next_ -= period_;
            }
        }
    }

    /// Settles the timing of the next frame; nothing if that needs more input.
    std::optional<FrameInfo> next_of_repeating() {
        if (const FrameInfo frame = examine(); frame.found) {
            searched_ = std::max(searched_, next_);
            return frame;
        }
        const int64_t expected = next_;
        if (!has(expected + period_ + preamble_)) return std::nullopt;
        if (const std::optional<Match> match = search(expected + body_ - kNeighbours)) {
            adopt(*match);
            if (next_ > expected + period_ / 2) next_ -= period_;
        }
        return examine();
    }

    std::optional<FrameInfo> next_of_single() {
        if (next_ != last_match_) {
            if (!has(next_ + 2 * body_ + 3 * preamble_)) return std::nullopt;
            if (const std::optional<Match> match = search(next_ + body_ / 2)) adopt(*match);
        }
        return next_ == last_match_ ? examine() : describe(0, false);
    }

    void adopt(const Match& match) {
        next_ = last_match_ = match.body;
        inverted_ = match.coefficient < 0;
    }

    FrameInfo describe(double coefficient, bool found) const {
        const bool whole = next_ >= 0 && next_ + body_ <= slots_.end();
        return {next_, static_cast<float>(coefficient), found, whole, inverted_};
    }

    FrameInfo examine() {
        const int64_t start = next_ - preamble_;
        const Match match = best_match(start - kNeighbours, start + kNeighbours + 1);
        const double coefficient = inverted_ ? -match.coefficient : match.coefficient;
        if (match.body != next_) return describe(0, false);
        return describe(coefficient, coefficient >= confirm_threshold_);
    }

    /// The first preamble that starts before `end`, among the places not yet searched.
    std::optional<Match> search(int64_t end) {
        end = std::min(end, slots_.end());
        while (searched_ < end) {
            const int64_t from = searched_;
            searched_ = std::min(end, from + std::min<int64_t>(Correlator::kMaxOffsets, period_));
            Match match = best_match(from, searched_);
            if (std::fabs(match.coefficient) < search_threshold_) continue;
            // This may be a sidelobe of a peak just beyond the range.
            const int64_t start = match.body - preamble_;
            match =
                best_match(start, start + std::min<int64_t>(Correlator::kMaxOffsets, preamble_));
            searched_ = match.body;
            return match;
        }
        return std::nullopt;
    }

    Match best_match(int64_t from, int64_t end) {
        const Span<float> window(window_.data(), end - from + preamble_ - 1);
        copy_out(from, window);
        const Correlator::Peak peak = correlator_.peak(window);
        best_ = std::max(best_, std::fabs(peak.coefficient));
        return {from + static_cast<int64_t>(peak.offset) + preamble_, peak.coefficient};
    }

    /// Copy slots from `start` on. Those outside the stream get the mean of the nearest ones.
    void copy_out(int64_t start, Span<float> out) const {
        const auto size = static_cast<int64_t>(out.size());
        const int64_t before = std::clamp<int64_t>(slots_.begin() - start, 0, size);
        const int64_t through = std::clamp<int64_t>(slots_.end() - start, before, size);
        const int64_t count = std::min(kFillMeanLength, slots_.end() - slots_.begin());
        const auto mean_from = [this, count](int64_t first) {
            const double sum = std::accumulate(slots_.at(first), slots_.at(first + count), 0.0);
            return static_cast<float>(sum / static_cast<double>(count));
        };
        if (before > 0) std::fill_n(out.begin(), before, mean_from(slots_.begin()));
        if (through > before) {
            std::copy(slots_.at(start + before), slots_.at(start + through), out.begin() + before);
        }
        if (through < size) {
            std::fill(out.begin() + through, out.end(), mean_from(slots_.end() - count));
        }
    }

    int64_t preamble_;
    int64_t body_;
    int64_t period_;
    bool repeats_;
    double search_threshold_;
    double confirm_threshold_;
    Correlator correlator_;
    std::vector<float> window_;
    History<float> slots_;
    int64_t searched_;  // No preamble that starts before here is still to be found.
    int64_t next_ = 0;  // Where the next body starts.
    int64_t last_match_ = 0;
    bool locked_ = false;
    bool inverted_ = false;
    bool finished_ = false;
    double best_ = 0;
};

FrameSync::FrameSync(const FrameFormat& format, Keying keying, double threshold) {
    require(threshold >= 0 && threshold < 1, "the threshold must be from 0 to below 1, not ",
            threshold);
    stream_ = std::make_unique<Stream>(format, keying, threshold);
}

FrameSync::~FrameSync() = default;

void FrameSync::push(Span<const float> slots, std::vector<float>& bodies,
                     std::vector<FrameInfo>& frames) {
    stream_->push(slots, bodies, frames);
}

void FrameSync::finish(std::vector<float>& bodies, std::vector<FrameInfo>& frames) {
    stream_->finish(bodies, frames);
}

double FrameSync::threshold() const {
    return stream_->threshold();
}

double FrameSync::best_correlation() const {
    return stream_->best_correlation();
}

}  // namespace gr::fsofec
