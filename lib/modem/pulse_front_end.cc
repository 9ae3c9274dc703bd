#include <gnuradio/fsofec/modem/pulse_front_end.h>

#include <cmath>
#include <optional>

#include "modem/common/sample_intake.h"
#include "modem/equalizer/schedule.h"
#include "modem/equalizer/window.h"
#include "require.h"

namespace gr::fsofec {
namespace {

// With fewer samples a slot, the clock line is too near the one that sampling itself makes.
constexpr double kLeastForClock = 1.1;
constexpr double kLeastForThirds = 2.5;
// A rate that was measured, not set, may fall just short.
constexpr double kTolerance = 1 - ClockRecovery::kMaxOffsetPpm * 1e-6;

/// Puts a sample between every two.
class Doubler {
public:
    Span<const float> process(Span<const float> samples, bool last) {
        input_.release_before(done_);
        input_.push(samples);
        if (last) input_.finish();
        const int64_t count = input_.end() - (last ? 0 : equalizer::Input::kMargin) - done_;
        if (count <= 0) return {};
        done_ += count;
        return input_.read({done_ - count, 0, 0.5}, 2 * count);
    }

private:
    equalizer::Input input_{1};
    int64_t done_ = 0;
};

}  // namespace

class PulseFrontEnd::Stream {
public:
    Stream(double samples_per_slot, Keying keying, size_t window, size_t training)
        : decimation_(SampleIntake::decimation_for(samples_per_slot)),
          period_(samples_per_slot / static_cast<double>(decimation_)),
          // The clock's delay, and two of the equalizer's blocks.
          least_awake_(static_cast<double>(window + 2 * PulseEqualizer::kMinTraining *
                                                        slots_per_bit(keying))),
          canceller_(period_, decimation_) {
        if (period_ < kLeastForClock && training > 0) {
            equalizer_.emplace(period_, keying, training);
            return;
        }
        if (period_ < ClockRecovery::kMinSamplesPerSymbol * kTolerance) doubler_.emplace();
        // Halves lose up to 0.8 dB on an echo, but 2-PPM has four of them to a bit.
        parts_ = period_ >= kLeastForThirds && keying != Keying::ppm ? 3 : 2;
        clock_.emplace(doubler_ ? 2 * period_ : period_, window, true);
        if (training > 0) equalizer_.emplace(parts_, keying, training);
    }

    void push(Span<const float> samples, bool last, std::vector<float>& slots) {
        const auto sink = [this, &slots](Span<const float> block) { take(block, false, slots); };
        const size_t before = slots.size();
        if (last) {
            canceller_.finish(sink);
            take({}, true, slots);
        } else {
            canceller_.push(samples, sink);
        }
        slots_ += static_cast<double>(slots.size() - before);
    }

    FrontEndStatus status() const {
        const EqualizerStatus equalizer =
            equalizer_ ? equalizer_->status() : EqualizerStatus{0, NAN};
        FrontEndStatus status{
            clock_ ? clock_->status() : ClockStatus{NAN, 0, 0}, canceller_.status(),
            static_cast<double>(equalizer.equalized_slots) / std::max(slots_, 1.0)};
        if (!clock_ || clock_->is_free_running()) status.clock.offset_ppm = equalizer.drift_ppm;
        status.clock.invalid_samples = status.interference.invalid_samples;
        status.interference.samples *= decimation_;
        for (auto& tone : status.interference.tones) {
            tone.frequency /= static_cast<double>(decimation_);
        }
        return status;
    }

private:
    void take(Span<const float> values, bool last, std::vector<float>& slots) {
        const bool equalizes = equalizer_ && (!clock_ || is_awake(values, slots));
        if (doubler_) values = doubler_->process(values, last);
        if (clock_) {
            values_.clear();
            clock_->set_parts(equalizes ? parts_ : 1);
            clock_->push(values, equalizes ? values_ : slots);
            if (last) clock_->finish(equalizes ? values_ : slots);
            values = values_;
        }
        if (!equalizes) return;
        equalizer_->set_clocked(clock_ && !clock_->is_free_running());
        equalizer_->push(values, slots);
        if (last) equalizer_->finish(slots);
    }

    /// Even an equalizer with nothing to do costs time, so it rests until the samples change. They
    /// are seen here well before the clock puts them out.
    bool is_awake(Span<const float> block, std::vector<float>& slots) {
        if (schedule_.is_due(block, std::lround(period_))) {
            awake_ = true;
            since_change_ = 0;
        }
        since_change_ += static_cast<double>(block.size()) / period_;
        if (awake_ && since_change_ > least_awake_) awake_ = !equalizer_->rest(slots);
        return awake_;
    }

    size_t decimation_;
    double period_;
    double least_awake_;
    InterferenceCanceller canceller_;
    std::optional<Doubler> doubler_;
    std::optional<ClockRecovery> clock_;
    std::optional<PulseEqualizer> equalizer_;
    size_t parts_ = 1;
    std::vector<float> values_;
    equalizer::Schedule schedule_;
    bool awake_ = true;
    double since_change_ = 0;  // In slots.
    double slots_ = 0;
};

PulseFrontEnd::PulseFrontEnd(double samples_per_slot, Keying keying, size_t window,
                             size_t training) {
    require(samples_per_slot >= kMinSamplesPerSlot * kTolerance &&
                samples_per_slot <= ClockRecovery::kMaxSamplesPerSymbol,
            "the receiver needs from ", kMinSamplesPerSlot, " to ",
            ClockRecovery::kMaxSamplesPerSymbol, " samples a pulse, not ", samples_per_slot);
    stream_ = std::make_unique<Stream>(samples_per_slot, keying, window, training);
}

PulseFrontEnd::~PulseFrontEnd() = default;

void PulseFrontEnd::push(Span<const float> samples, std::vector<float>& slots) {
    stream_->push(samples, false, slots);
}

void PulseFrontEnd::finish(std::vector<float>& slots) {
    stream_->push({}, true, slots);
}

FrontEndStatus PulseFrontEnd::status() const {
    return stream_->status();
}

}  // namespace gr::fsofec
