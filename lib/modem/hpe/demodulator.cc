#include <cmath>
#include <optional>

#include "modem/hpe/deinterleaver.h"
#include "modem/hpe/marker_sync.h"
#include "modem/hpe/photon_model.h"
#include "modem/hpe/slot_clock.h"
#include "require.h"

namespace gr::fsofec {
namespace {

using hpe::MarkerSync;
using hpe::PhotonLight;
using hpe::SlotClock;

constexpr double kNearlyOne = 1e-3;
// In standard deviations: a marker that shows a signal with no help from the guard slots.
constexpr double kPlainMarker = 5.5;
// Time tags start and end with a photon, so a frame is whole if no more than this share is cut.
constexpr size_t kWholeButOneIn = 128;
constexpr size_t kSlotsAtOnce = 4096;

}  // namespace

class HpeDemodulator::Stream {
public:
    Stream(const HpeFormat& format, double samples_per_slot, bool time_tags)
        : format_(format),
          stretch_(!time_tags && std::fabs(samples_per_slot - 1) < kNearlyOne ? samples_per_slot
                                                                              : 1),
          light_(time_tags ? static_cast<hpe::Light&>(photons_.emplace(
                                 samples_per_slot, (format.delay() + 16) * format.frame_slots()))
                           : samples_.emplace(samples_per_slot / stretch_)),
          clock_(format, light_, time_tags ? 0 : samples_per_slot / stretch_),
          sync_(format, slots_, !time_tags),
          levels_(format, time_tags),
          model_(format),
          deinterleaver_(format),
          slot_sums_(format.symbol_slots()) {}

    void push(Span<const float> input, bool is_last, std::vector<float>& llrs,
              std::vector<HpeCodeword>& words) {
        deinterleaver_.write_to(llrs, words);
        light_.push(input);
        while (clock_.next(is_last, knots_)) {
            for (size_t i = 1; i < knots_.size(); ++i) read_slots(knots_[i - 1], knots_[i]);
            light_.release_before(clock_.earliest());
            read_frames(false);
        }
        if (!is_last) return;
        read_frames(true);
        deinterleaver_.close();
    }

    HpeStatus status() const {
        const double offset = (1 + clock_.offset_ppm() * 1e-6) * stretch_ - 1;
        HpeStatus status{{offset * 1e6, clock_.locked_fraction(), light_.invalid_inputs()},
                         sync_.markers(),
                         sync_.best_correlation(),
                         slot_sums_,
                         model_.shape()};
        for (double& mean : status.slot_means) mean /= std::max(summed_symbols_, 1.0);
        return status;
    }

private:
    void read_slots(SlotClock::Knot from, SlotClock::Knot to) {
        const double step = (to.time - from.time) / (to.slots - from.slots);
        const double last = from.slots + (light_.end() - from.time) / step + 0.5;
        const auto end = static_cast<int64_t>(std::min(to.slots, last));
        while (slots_.end() < end) {
            const int64_t first = slots_.end();
            const size_t count = std::min<size_t>(end - first, kSlotsAtOnce);
            slots_.append(count, 0);
            light_.integrate(from.time + (static_cast<double>(first) - from.slots) * step, step,
                             {slots_.at(first), count});
        }
        if (!photons_) return;
        for (const double time : photons_->between(from.time, to.time)) {
            arrivals_.append(from.slots + (time - from.time) / step);
        }
    }

    void read_frames(bool is_last) {
        sync_.advance(is_last, frames_);
        const auto length = static_cast<int64_t>(format_.frame_slots());
        for (; !frames_.empty() && (is_last || frames_.front().start + length <= slots_.end());
             frames_.pop_front()) {
            read_frame(frames_.front());
        }
        const int64_t needed =
            std::min(sync_.earliest(), frames_.empty() ? INT64_MAX : frames_.front().start);
        slots_.release_before(needed);
        PhotonLight::release(arrivals_, static_cast<double>(needed));
    }

    /// So many symbols from `start` on, right way up and with their repeats added.
    void combine(int64_t start, size_t symbols, bool inverted) {
        const size_t period = format_.symbol_slots();
        combined_.assign(symbols * period, 0);
        for (size_t i = 0; i < symbols * format_.repeat(); ++i) {
            const float* own = slots_.at(start) + i * period;
            float* sums = &combined_[i / format_.repeat() * period];
            for (size_t slot = 0; slot < period; ++slot)
                sums[slot] += inverted ? -own[slot] : own[slot];
        }
    }

    void read_frame(const MarkerSync::Frame& frame) {
        if (frame.is_first) deinterleaver_.close();
        const auto all = static_cast<int64_t>(format_.symbols());
        const auto stride = static_cast<int64_t>(format_.repeat() * format_.symbol_slots());
        const int64_t body = frame.start + static_cast<int64_t>(format_.marker_slots());
        const int64_t first =
            std::clamp<int64_t>((slots_.begin() - body + stride - 1) / stride, 0, all);
        const size_t symbols = std::clamp((slots_.end() - body) / stride, first, all) - first;
        const int64_t start = body + first * stride;
        combine(start, symbols, frame.inverted);
        levels_.measure(combined_);
        const bool has_light = levels_.shows_pulses() || frame.score >= kPlainMarker;
        llrs_.assign(all * format_.order(), 0);
        const Span<float> llrs(llrs_.data() + first * format_.order(), symbols * format_.order());
        if (photons_) {
            const auto times = PhotonLight::within(arrivals_, static_cast<double>(frame.start),
                                                   static_cast<double>(body + all * stride));
            model_.weigh(times, static_cast<double>(start), symbols, levels_, has_light, llrs);
        } else {
            weigh_samples(llrs);
        }
        const bool found = frame.is_sure && has_light;
        const bool whole = format_.symbols() - symbols <= format_.symbols() / kWholeButOneIn;
        const HpeLevels levels = levels_of(first, symbols, frame.inverted);
        if (found) add_to_sums(frame.inverted);
        const auto correlation = static_cast<float>(frame.score / sync_.perfect_score());
        deinterleaver_.push(llrs_, {body, correlation, found, whole, frame.inverted}, levels);
    }

    void weigh_samples(Span<float> llrs) const {
        const size_t order = format_.order();
        float slope = 0;
        for (size_t symbol = 0; symbol < llrs.size() / order; ++symbol) {
            if (symbol % hpe::LevelMeter::kBlockSymbols == 0) {
                slope =
                    static_cast<float>(std::min(levels_.slope(levels_.amplitude(symbol)), 1e20));
            }
            const float* own = &combined_[symbol * format_.symbol_slots()];
            std::transform(
                own, own + order, &llrs[symbol * order],
                [slope, origin = own[0]](float light) { return slope * (light - origin); });
        }
    }

    double origin(bool inverted) const {
        return samples_ ? (inverted ? -1 : 1) * samples_->origin() : 0;
    }

    /// For one of a symbol's repeats.
    HpeLevels levels_of(size_t first, size_t symbols, bool inverted) const {
        const auto copies = static_cast<double>(format_.repeat());
        HpeLevels levels;
        for (size_t step = 0; step < HpeLevels::kSteps; ++step) {
            const size_t symbol = (2 * step + 1) * format_.symbols() / (2 * HpeLevels::kSteps);
            if (symbol < first || symbol >= first + symbols) continue;
            levels.amplitude[step] = static_cast<float>(levels_.amplitude(symbol - first) / copies);
        }
        levels.off_level = static_cast<float>(levels_.off_level() / copies + origin(inverted));
        levels.noise_variance = static_cast<float>(
            (photons_ ? levels_.off_level() : levels_.noise_variance()) / copies);
        levels.photon_size = static_cast<float>(levels_.photon_size());
        return levels;
    }

    void add_to_sums(bool inverted) {
        const size_t period = format_.symbol_slots();
        const auto copies = static_cast<double>(format_.repeat());
        const double shift = origin(inverted) * copies;
        for (size_t start = 0; start < combined_.size(); start += period) {
            for (size_t i = 0; i < period; ++i) slot_sums_[i] += combined_[start + i] + shift;
            summed_symbols_ += copies;
        }
    }

    HpeFormat format_;
    /// A rate of nearly one sample a slot is taken as one, and the rest left to the clock.
    double stretch_;
    std::optional<hpe::SampledLight> samples_;
    std::optional<PhotonLight> photons_;
    hpe::Light& light_;
    SlotClock clock_;
    std::vector<SlotClock::Knot> knots_;
    History<float> slots_;
    /// The photons' times, in the sender's slots.
    History<double> arrivals_;
    MarkerSync sync_;
    std::deque<MarkerSync::Frame> frames_;
    hpe::LevelMeter levels_;
    hpe::PhotonModel model_;
    hpe::Deinterleaver deinterleaver_;
    std::vector<float> combined_, llrs_;
    std::vector<double> slot_sums_;
    double summed_symbols_ = 0;
};

HpeDemodulator::HpeDemodulator(const HpeFormat& format, double samples_per_slot, bool time_tags) {
    const double least = time_tags ? 1e-15 : 1 - kNearlyOne;
    require(samples_per_slot > least && samples_per_slot <= (time_tags ? 1e15 : 1e5),
            "the receiver needs from 1 to 100000 samples a slot, not ", samples_per_slot);
    stream_ = std::make_unique<Stream>(format, samples_per_slot, time_tags);
}

HpeDemodulator::~HpeDemodulator() = default;

void HpeDemodulator::push(Span<const float> input, std::vector<float>& llrs,
                          std::vector<HpeCodeword>& words) {
    stream_->push(input, false, llrs, words);
}

void HpeDemodulator::finish(std::vector<float>& llrs, std::vector<HpeCodeword>& words) {
    stream_->push({}, true, llrs, words);
}

HpeStatus HpeDemodulator::status() const {
    return stream_->status();
}

}  // namespace gr::fsofec
