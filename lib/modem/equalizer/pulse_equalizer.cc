#include <gnuradio/fsofec/modem/pulse_equalizer.h>

#include <algorithm>
#include <cmath>

#include "modem/common/vector_sums.h"
#include "modem/equalizer/acquisition.h"
#include "modem/equalizer/feedback.h"
#include "modem/equalizer/schedule.h"
#include "require.h"

namespace gr::fsofec {
namespace {

using equalizer::Acquisition;
using equalizer::Timing;

constexpr size_t kBlock = Acquisition::kBlock;
constexpr size_t kPiece = 16384;
// Below this contrast, that of about 1 dB, decisions are too poor to learn from.
constexpr double kLeastContrast = 0.005;
// The timing loop has half its gain with this much information in a block.
constexpr double kTimingInformation = 500;
constexpr double kMaxDrift = 2000e-6;
constexpr size_t kBlocksPerLesson = 4;
constexpr int kFeedbackRounds = 6;

}  // namespace

class PulseEqualizer::Stream {
public:
    Stream(double values_per_slot, Keying keying, size_t training)
        : shape_(std::lround(values_per_slot), slots_per_bit(keying)),
          stated_step_(values_per_slot / static_cast<double>(shape_.per_slot)),
          training_(training),
          input_(stated_step_),
          acquisition_(shape_, input_),
          trainer_(shape_),
          setting_{shape_.plain(), {0, 0, stated_step_}} {}

    void set_clocked(bool clocked) {
        if (clocked && !clocked_) setting_.timing.step = stated_step_;
        clocked_ = clocked;
    }

    void push(Span<const float> values, std::vector<float>& slots) {
        require(!finished_, "the equalizer takes no input after finish");
        for (size_t done = 0; done < values.size(); done += kPiece) {
            input_.push(values.subspan(done, std::min(kPiece, values.size() - done)));
            while (next_block(slots)) input_.release_before(setting_.timing.origin);
        }
    }

    void finish(std::vector<float>& slots) {
        if (std::exchange(finished_, true)) return;
        input_.finish();
        while (next_block(slots)) {
        }
        pass(available(shape_.per_slot), slots);
    }

    bool rest(std::vector<float>& slots) {
        if (equalizing_ || waiting_ || !setting_.timing.is_whole()) return false;
        pass((input_.end() - setting_.timing.origin) / shape_.per_slot, slots);
        schedule_ = {};
        judged_blocks_ = 0;
        return true;
    }

    EqualizerStatus status() const {
        return {equalized_bits_ * shape_.per_bit / shape_.per_slot,
                timed_bits_ > 0 ? drift_ / timed_bits_ * 1e6 : NAN};
    }

private:
    /// How many groups of so many values can be put out.
    size_t available(size_t values) const {
        // Acquisition reads further, the faster the clocks that it tries.
        const int64_t margin = finished_ ? 0 : 256 + training_ * shape_.per_bit / 256;
        const Timing& timing = setting_.timing;
        const double left =
            static_cast<double>(input_.end() - margin - timing.origin) - timing.fraction;
        return static_cast<size_t>(std::max(0.0, left / timing.step + 0.5)) / values;
    }

    bool has(size_t bits) const { return finished_ || available(shape_.per_bit) >= bits; }

    bool next_block(std::vector<float>& slots) {
        const size_t bits = std::min(kBlock, available(shape_.per_bit));
        if (bits == 0 || !has(kBlock)) return false;
        if (!waiting_) {
            const bool is_due = schedule_.is_due(
                input_.read(setting_.timing, bits * shape_.per_bit), shape_.per_slot);
            waiting_ = is_due && judged_blocks_ == 0 &&
                       (equalizing_ || !acquisition_.is_clear(setting_.timing, bits));
            judged_blocks_ -= judged_blocks_ > 0 ? 1 : 0;
        }
        if (waiting_) {
            if (!has(training_)) return false;
            waiting_ = acquisition_.starts_late(setting_.timing,
                                                std::min(training_, available(shape_.per_bit)));
            if (!waiting_) acquire(slots);
        }
        const size_t count = std::min(kBlock, available(shape_.per_bit));
        if (equalizing_ && count > 0) {
            equalize(count, slots);
        } else {
            pass(count * shape_.per_bit / shape_.per_slot, slots);
        }
        return true;
    }

    void acquire(std::vector<float>& slots) {
        // A signal that starts later than this has not had a fair trial.
        judged_blocks_ = training_ / kBlock / 2;
        size_t bits = std::min(training_, available(shape_.per_bit));
        // At the end of the stream, a faster clock must not read past the margin.
        if (finished_ && !clocked_) bits -= bits / 256;
        const auto verdict =
            acquisition_.choose({setting_, equalizing_, bits, !clocked_, stated_step_});
        if (verdict == Acquisition::Verdict::plain) equalizing_ = false;
        if (verdict != Acquisition::Verdict::trained) return;
        const Timing& timing = acquisition_.trained().timing;
        // The second slot of a 2-PPM bit may come first, and the others must keep their places.
        const double skipped = static_cast<double>(timing.origin - setting_.timing.origin) +
                               timing.fraction - setting_.timing.fraction;
        if (skipped > 0.75 * static_cast<double>(shape_.per_slot)) pass(1, slots);
        setting_ = acquisition_.trained();
        equalizing_ = true;
        settle();
    }

    /// Start tracking with all that the training bits tell.
    void settle() {
        acquisition_.load_training(trainer_.window());
        scale_ = trainer_.window().scale();
        level_ = mean_ = trainer_.window().mean();
        trainer_.restart();
        usual_contrast_ = trainer_.apply(setting_.taps);
        trainer_.update(setting_.taps, !clocked_);
        feedback_.restart();
        for (int round = 0; round < kFeedbackRounds; ++round) {
            feedback_.correct(trainer_.decisions(), trainer_.output());
            feedback_.learn();
        }
        feedback_.skip();
    }

    void pass(size_t count, std::vector<float>& slots) {
        if (count == 0) return;
        const Span<const float> values = input_.read(setting_.timing, count * shape_.per_slot);
        setting_.timing = setting_.timing.later(static_cast<double>(values.size()));
        slots.resize(slots.size() + count);
        average_groups(values, {&slots[slots.size() - count], count});
    }

    void equalize(size_t bits, std::vector<float>& slots) {
        equalizer::Window& window = trainer_.window();
        window.load(input_, setting_.timing, bits, scale_);
        // The window's mean goes round the filter, so that a change of taps makes no step.
        level_ += setting_.taps.sum() * (window.mean() - mean_);
        mean_ = window.mean();
        const double contrast = trainer_.apply(setting_.taps);
        // Once the taps have settled, most blocks would add little but work.
        const bool may_learn = bits == kBlock && (!clocked_ || !trainer_.is_settled() ||
                                                  ++blocks_ % kBlocksPerLesson == 0);
        const bool is_heard = contrast > kLeastContrast;
        const bool learns = may_learn && is_heard && trainer_.decisions().look_random();
        if (is_heard) {
            feedback_.correct(trainer_.decisions(), trainer_.output());
        } else {
            feedback_.skip();
        }
        put_out(trainer_.output(), slots);
        setting_.timing = setting_.timing.later(static_cast<double>(bits * shape_.per_bit));
        equalized_bits_ += bits;
        if (contrast < usual_contrast_ / 3) schedule_.hasten();
        if (!learns) return;
        feedback_.learn();
        if (!clocked_) keep_time();
        trainer_.update(setting_.taps, !clocked_);
    }

    void put_out(Span<const float> output, std::vector<float>& slots) const {
        const size_t per_bit = shape_.per_bit / shape_.per_slot;
        slots.resize(slots.size() + per_bit * output.size());
        float* out = &slots[slots.size() - per_bit * output.size()];
        const auto level = static_cast<float>(level_);
        if (per_bit == 1) {
            for (size_t i = 0; i < output.size(); ++i) out[i] = level + scale_ * output[i];
            return;
        }
        for (size_t i = 0; i < output.size(); ++i) {
            out[2 * i] = mean_ - scale_ / 2 * output[i];
            out[2 * i + 1] = mean_ + scale_ / 2 * output[i];
        }
    }

    void keep_time() {
        const double information = trainer_.decisions().information();
        const double gain = 0.8 * information / (information + kTimingInformation);
        const double late = trainer_.lateness(setting_.taps).middle;
        Timing& timing = setting_.timing;
        timing = timing.later(gain * late);
        timing.step *= 1 + gain * gain / 3 * late / static_cast<double>(kBlock * shape_.per_bit);
        timing.step =
            stated_step_ * std::clamp(timing.step / stated_step_, 1 - kMaxDrift, 1 + kMaxDrift);
        timed_bits_ += kBlock;
        drift_ += kBlock * (stated_step_ / timing.step - 1);
    }

    equalizer::Shape shape_;
    double stated_step_;
    size_t training_;
    equalizer::Input input_;
    equalizer::Schedule schedule_;
    Acquisition acquisition_;
    equalizer::Trainer trainer_;
    equalizer::Feedback feedback_;
    equalizer::Setting setting_;
    bool clocked_ = false;
    bool equalizing_ = false;
    bool waiting_ = false;
    bool finished_ = false;
    float scale_ = 1;
    float mean_ = 0;
    double level_ = 0;
    double usual_contrast_ = 0;
    size_t blocks_ = 0;
    size_t judged_blocks_ = 0;
    uint64_t equalized_bits_ = 0;
    double timed_bits_ = 0;
    double drift_ = 0;
};

PulseEqualizer::PulseEqualizer(double values_per_slot, Keying keying, size_t training,
                               bool clocked) {
    const double most = keying == Keying::ppm ? 2 : 3;
    require(values_per_slot >= 0.998 && values_per_slot <= most, "the equalizer takes from 1 to ",
            most, " values a slot, not ", values_per_slot);
    require(training >= kMinTraining && training <= kMaxTraining, "the equalizer trains on ",
            kMinTraining, " to ", kMaxTraining, " bits, not ", training);
    stream_ = std::make_unique<Stream>(values_per_slot, keying, training);
    set_clocked(clocked);
}

PulseEqualizer::~PulseEqualizer() = default;

void PulseEqualizer::set_clocked(bool clocked) {
    stream_->set_clocked(clocked);
}

void PulseEqualizer::push(Span<const float> values, std::vector<float>& slots) {
    stream_->push(values, slots);
}

void PulseEqualizer::finish(std::vector<float>& slots) {
    stream_->finish(slots);
}

bool PulseEqualizer::rest(std::vector<float>& slots) {
    return stream_->rest(slots);
}

EqualizerStatus PulseEqualizer::status() const {
    return stream_->status();
}

}  // namespace gr::fsofec
