#include <gnuradio/fsofec/modem/ofdm.h>

#include <algorithm>
#include <cmath>

#include "modem/common/correlator.h"
#include "modem/common/sample_intake.h"
#include "modem/ofdm/frame_reader.h"

namespace gr::fsofec {
namespace {

using Side = ofdm::FrameReader::Side;

// In standard deviations of the correlation with data: anywhere, and where training is due.
constexpr double kSearchDeviations = 6.5;
constexpr double kDueDeviations = 5;
constexpr double kNearSlots = 48;

std::vector<uint8_t> training_signs(const OfdmFormat& format, RealFft& fft) {
    std::vector<float> slots;
    format.synthesize(format.training(), fft, slots);
    std::vector<uint8_t> signs(slots.size());
    std::transform(slots.begin(), slots.end(), signs.begin(), [](float slot) { return slot > 0; });
    return signs;
}

}  // namespace

/// Finds the training sequences. Times are the samples at which their middles lie. Each step waits
/// for every sample that it could use, so nothing depends on how the input is cut.
class OfdmDemodulator::Stream {
public:
    Stream(const OfdmFormat& format, double samples_per_slot, CarrierSnr snr, LlrRule rule,
           std::unique_ptr<RealFft> fft)
        : format_(format),
          correlator_(training_signs(format, *fft)),
          reader_(format, samples_per_slot, snr, rule, std::move(fft)),
          period_(static_cast<double>(format.period())),
          half_training_(static_cast<double>(format.training_slots()) / 2),
          deviation_(1 / std::sqrt(2 * format.training().size())),
          longest_step_(samples_per_slot * (1 + ofdm::FrameReader::kMaxOffset)),
          margin_(at_most(half_training_ + 2 * kNearSlots +
                          4 * ofdm::FrameReader::kMaxOffset * period_ +
                          static_cast<double>(format.symbol_slots())) +
                  reader_.interpolator().reach()),
          intake_(1, margin_),
          searched_(samples(half_training_ - kNearSlots)) {}

    void push(Span<const float> samples, std::vector<float>& llrs, std::vector<OfdmFrame>& frames) {
        if (ended_) return;
        intake_.push(samples);
        end_ += static_cast<int64_t>(samples.size());
        while (advance(llrs, frames)) {
        }
        const int64_t oldest = std::min(searched_, due_.value_or(searched_));
        intake_.samples().release_before(oldest - at_most(period_) - margin_ -
                                         SampleIntake::kMeanLength);
    }

    void finish(std::vector<float>& llrs, std::vector<OfdmFrame>& frames) {
        if (std::exchange(ended_, true) || end_ == 0) return;
        intake_.hold_until(end_ + 2 * margin_);
        while (advance(llrs, frames)) {
        }
    }

    ClockStatus status() const {
        const double seen = static_cast<double>(measurements().frames) * period_ * reader_.step();
        return {reader_.mean_offset_ppm(),
                std::min(1.0, seen / static_cast<double>(std::max<int64_t>(end_, 1))),
                intake_.invalid_samples()};
    }
    double best_correlation() const { return best_correlation_; }
    const CarrierMeasurements& measurements() const { return reader_.measurements(); }

private:
    struct Match {
        int64_t time;
        double coefficient;
    };

    int64_t samples(double slots) const { return std::llround(slots * reader_.step()); }
    int64_t at_most(double slots) const { return std::llround(slots * longest_step_) + 1; }
    bool has_come(int64_t time) const { return ended_ || time + margin_ <= end_; }
    /// The latest time of a training sequence that the stream holds.
    int64_t last_time() const { return end_ - samples(half_training_ - kNearSlots / 4); }

    bool advance(std::vector<float>& llrs, std::vector<OfdmFrame>& frames) {
        if (found_) {
            if (!has_come(found_->time + at_most(period_ - 2 * half_training_))) return false;
            const Match match = *std::exchange(found_, std::nullopt);
            if (!due_) put_out(match, Side::before, llrs, frames);
            put_out(match, Side::after, llrs, frames);
            due_ = match.time + samples(period_);
            searched_ = match.time + samples(half_training_);
            missed_ = false;
            return true;
        }
        if (!due_) return search(INT64_MAX);
        const int64_t due = *due_;
        if (!missed_) {
            if (!has_come(due)) return false;
            found_ = near(due);
            missed_ = true;
            return true;
        }
        if (searched_ < due + samples(period_ / 2) && searched_ <= last_time()) {
            return search(due + samples(period_ / 2));
        }
        return bridge(due + samples(period_), llrs, frames);
    }

    bool search(int64_t limit) {
        const int64_t last = std::min(limit, searched_ + samples(Correlator::kMaxOffsets - 2));
        if (!has_come(last) || searched_ > last_time()) return false;
        const Match best = correlate(searched_, std::min(last, last_time()));
        searched_ = last + 1;
        // This may be the flank of a peak that lies just beyond.
        if (std::fabs(best.coefficient) > kSearchDeviations * deviation_) {
            found_ = near(best.time);
        }
        return true;
    }

    /// Put out a frame whose training is missing, from the training at `next` if that is there.
    bool bridge(int64_t next, std::vector<float>& llrs, std::vector<OfdmFrame>& frames) {
        if (!has_come(next) || next - samples(half_training_ + kNearSlots) > end_) return false;
        found_ = near(next);
        if (!found_ || !put_out(*found_, Side::before, llrs, frames)) {
            llrs.resize(llrs.size() + format_.payload());
            frames.push_back({{position_of(next - samples(period_)), 0, false, true, false},
                              {{0}, 0, noise_variance_}});
        }
        due_ = next;
        return true;
    }

    std::optional<Match> near(int64_t time) {
        const int64_t first = time - samples(kNearSlots);
        const int64_t last = std::min(time + samples(kNearSlots), last_time());
        if (first > last) return std::nullopt;
        const Match best = correlate(first, last);
        if (std::fabs(best.coefficient) > kDueDeviations * deviation_) return best;
        return std::nullopt;
    }

    Match correlate(int64_t first, int64_t last) {
        const double step = reader_.step();
        const auto offsets = static_cast<size_t>(static_cast<double>(last - first) / step) + 1;
        slots_.resize(std::min(offsets, Correlator::kMaxOffsets) + format_.training_slots() - 1);
        reader_.interpolator().read(intake_.samples(), first, -half_training_ * step, step, slots_);
        const Correlator::Peak peak = correlator_.peak(slots_);
        best_correlation_ = std::max(best_correlation_, std::fabs(peak.coefficient));
        return {first + samples(static_cast<double>(peak.offset)), peak.coefficient};
    }

    bool put_out(const Match& match, Side side, std::vector<float>& llrs,
                 std::vector<OfdmFrame>& frames) {
        const bool after = side == Side::after;
        const size_t start = llrs.size();
        llrs.resize(start + format_.payload());
        auto reading =
            reader_.read(intake_.samples(), match.time, side,
                         after ? end_ - match.time : match.time, {&llrs[start], format_.payload()});
        if (!reading) {
            llrs.resize(start);
            return false;
        }
        noise_variance_ = reading->estimate.noise_variance;
        const FrameInfo info{position_of(match.time - (after ? 0 : samples(period_))),
                             after ? static_cast<float>(std::fabs(match.coefficient)) : 0, after,
                             reading->whole, match.coefficient < 0};
        // The clock may be known better by the time that the frame after this one is read.
        placed_before_ = after ? std::nullopt : std::optional(match.time);
        frames.push_back({info, std::move(reading->estimate)});
        return true;
    }

    /// Where the data after a training start. Frames in a row are exactly a period apart.
    int64_t position_of(int64_t time) {
        const double slots = static_cast<double>(time - last_frame_time_) / reader_.step();
        const bool in_a_row =
            placed_before_ == time || (positioned_ && std::fabs(slots - period_) < kNearSlots / 8);
        position_ += std::llround(in_a_row ? period_ : slots + (positioned_ ? 0 : half_training_));
        positioned_ = true;
        last_frame_time_ = time;
        return position_;
    }

    OfdmFormat format_;
    Correlator correlator_;
    ofdm::FrameReader reader_;
    double period_;
    double half_training_;
    double deviation_;
    double longest_step_;
    int64_t margin_;  // No step reads further than this from the times that it works on.
    SampleIntake intake_;
    std::vector<float> slots_;

    int64_t end_ = 0;
    bool ended_ = false;
    int64_t searched_;
    std::optional<Match> found_;
    std::optional<int64_t> due_;
    bool missed_ = false;

    bool positioned_ = false;
    std::optional<int64_t> placed_before_;
    int64_t position_ = 0;
    int64_t last_frame_time_ = 0;
    float noise_variance_ = 0;
    double best_correlation_ = 0;
};

OfdmDemodulator::OfdmDemodulator(const OfdmFormat& format, double samples_per_slot, CarrierSnr snr,
                                 LlrRule rule, std::unique_ptr<RealFft> fft) {
    format.check_rate(samples_per_slot);
    stream_ = std::make_unique<Stream>(format, samples_per_slot, snr, rule, std::move(fft));
}

OfdmDemodulator::~OfdmDemodulator() = default;

void OfdmDemodulator::push(Span<const float> samples, std::vector<float>& llrs,
                           std::vector<OfdmFrame>& frames) {
    stream_->push(samples, llrs, frames);
}

void OfdmDemodulator::finish(std::vector<float>& llrs, std::vector<OfdmFrame>& frames) {
    stream_->finish(llrs, frames);
}

ClockStatus OfdmDemodulator::status() const {
    return stream_->status();
}

double OfdmDemodulator::best_correlation() const {
    return stream_->best_correlation();
}

const CarrierMeasurements& OfdmDemodulator::measurements() const {
    return stream_->measurements();
}

}  // namespace gr::fsofec
