#include <gnuradio/fsofec/modem/mimo/synchronizer.h>

#include <algorithm>
#include <cmath>

#include "modem/mimo/frame_search.h"
#include "modem/mimo/pulse.h"
#include "modem/mimo/timing_tracker.h"
#include "require.h"

namespace gr::fsofec::mimo {
namespace {

// A frame counts as inside the stream if no more symbols than this are cut off.
constexpr double kOverhang = 2;

}  // namespace

class Synchronizer::Impl {
public:
    Impl(const Format& format, const EqualizerSettings& settings, double samples_per_symbol,
         double roll_off)
        : format_(format),
          samples_per_symbol_(samples_per_symbol),
          frame_samples_(format.length() * samples_per_symbol),
          equalizer_(format, settings),
          filter_(settings.receive_channels, samples_per_symbol, roll_off),
          search_(format, settings.receive_channels, samples_per_symbol, filter_),
          tracker_(format, settings, samples_per_symbol, filter_),
          indices_(first_indices(format.length())),
          rows_(settings.receive_channels, format.length()),
          symbols_(settings.receive_channels, std::vector<Complex>(format.length())),
          cursor_(-kOverhang * samples_per_symbol) {}

    void push(const StreamViews& samples, const Handler& handle) {
        require(!finished_, "the stream has ended");
        require(samples.size() == rows_.size(), "there must be ", rows_.size(), " channels");
        filter_.append(samples);
        while (filter_.end() >= needed()) step(handle);
        filter_.release_before(cursor_ - frame_samples_);
    }

    void finish(const Handler& handle) {
        finished_ = true;
        while (cursor_ + frame_samples_ * 0.99 <= filter_.end()) step(handle);
    }

    bool locked() const { return next_.has_value(); }
    double best_correlation() const { return search_.best_correlation(); }
    double frequency_offset() const {
        return whole_frames_ > 0 ? frequencies_ / whole_frames_ : NAN;
    }

    ClockStatus clock_status() const {
        if (whole_frames_ == 0) return {NAN, 0, filter_.invalid_samples()};
        return {(samples_per_symbol_ * whole_frames_ / periods_ - 1) * 1e6,
                std::min(1.0, whole_frames_ * frame_samples_ / filter_.end()),
                filter_.invalid_samples()};
    }

private:
    /// The next step reads nothing beyond this sample, so chunking cannot change its result.
    double needed() const {
        const double slack = 2 * MatchedFilter::slack(2 * format_.length()) * samples_per_symbol_;
        if (!next_) return cursor_ + 3 * frame_samples_ + slack;
        return *std::max_element(next_->starts.begin(), next_->starts.end()) + frame_samples_ +
               slack;
    }

    void step(const Handler& handle) {
        if (next_) {
            if (!receive(*next_, handle)) next_.reset();
            return;
        }
        auto timing = search_.find(cursor_);
        if (timing && settle(*timing) && receive(*timing, handle)) return;
        cursor_ += frame_samples_;
        if (started_ && cursor_ + frame_samples_ / 2 <= filter_.end()) {
            for (auto& symbols : symbols_) std::fill(symbols.begin(), symbols.end(), 0);
            equalizer_.equalize(views_of(symbols_), frame_);
            handle(frame_, std::llround((cursor_ - frame_samples_ / 2) / samples_per_symbol_));
        }
    }

    /// An unknown clock drifts too far in a frame, so the stretch that is used grows in steps.
    bool settle(Timing& timing) {
        const size_t training = format_.training() + format_.spread();
        if (!tracker_.refine(timing, training)) return false;
        for (size_t symbols = training; symbols < 2 * format_.length(); symbols *= 2) {
            if (!tracker_.refine(timing, std::min(symbols, format_.length()))) return false;
        }
        return true;
    }

    bool receive(Timing timing, const Handler& handle) {
        if (!tracker_.refine(timing, format_.length())) return false;
        const double start = timing.median_start();
        const double end = start + (format_.length() - kOverhang) * timing.period;
        if (end > filter_.end() || end < cursor_ + frame_samples_ / 2) return false;
        filter_.sample(timing, 0, indices_, rows_);
        for (size_t k = 0; k < symbols_.size(); ++k) rows_[k].write(symbols_[k]);
        equalizer_.equalize(views_of(symbols_), frame_);
        if (!frame_.found) return false;
        handle(frame_, std::llround(start / samples_per_symbol_));
        started_ = true;
        cursor_ = start + frame_samples_ / 2;
        next_.reset();
        // Half a signal is no ground for a prediction.
        if (!frame_.whole) return true;
        ++whole_frames_;
        periods_ += timing.period;
        frequencies_ += timing.frequency;
        timing.advance(static_cast<double>(format_.length()));
        next_ = std::move(timing);
        return true;
    }

    Format format_;
    double samples_per_symbol_;
    double frame_samples_;
    Equalizer equalizer_;
    MatchedFilter filter_;
    FrameSearch search_;
    TimingTracker tracker_;
    std::vector<uint32_t> indices_;
    Rows rows_;
    Streams symbols_;
    EqualizedFrame frame_;
    /// No frame that is still to come starts before this sample.
    double cursor_;
    std::optional<Timing> next_;
    bool started_ = false;
    bool finished_ = false;
    double whole_frames_ = 0;
    double periods_ = 0;
    double frequencies_ = 0;
};

Synchronizer::Synchronizer(const Format& format, const EqualizerSettings& settings,
                           double samples_per_symbol, double roll_off) {
    check_pulse(roll_off, samples_per_symbol);
    impl_ = std::make_unique<Impl>(format, settings, samples_per_symbol, roll_off);
}

Synchronizer::~Synchronizer() = default;

void Synchronizer::push(const StreamViews& samples, const Handler& handle) {
    impl_->push(samples, handle);
}

void Synchronizer::finish(const Handler& handle) {
    impl_->finish(handle);
}

bool Synchronizer::locked() const {
    return impl_->locked();
}

double Synchronizer::best_correlation() const {
    return impl_->best_correlation();
}

ClockStatus Synchronizer::clock_status() const {
    return impl_->clock_status();
}

double Synchronizer::frequency_offset() const {
    return impl_->frequency_offset();
}

}  // namespace gr::fsofec::mimo
