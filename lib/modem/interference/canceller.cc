#include <gnuradio/fsofec/modem/interference_canceller.h>

#include <cmath>

#include "modem/common/sample_intake.h"
#include "modem/interference/watch.h"
#include "require.h"

namespace gr::fsofec {
namespace {

using interference::Cleaner;
using interference::kCells;

constexpr size_t kFirstCells = 128;
constexpr size_t kTonesKept = 32;
// In cycles a block.
constexpr double kSameTone = 2;

void add(InterferenceStatus::Events& total, uint64_t count, double height) {
    if (count == 0) return;
    total.count += count;
    total.height +=
        (height - total.height) * static_cast<double>(count) / static_cast<double>(total.count);
}

InterferenceCanceller::Sink appending_to(std::vector<float>& cleaned) {
    return [&cleaned](Span<const float> block) {
        cleaned.insert(cleaned.end(), block.begin(), block.end());
    };
}

}  // namespace

class InterferenceCanceller::Stream {
public:
    Stream(double samples_per_slot, size_t decimation)
        : block_(static_cast<int64_t>(kCells) * std::lround(samples_per_slot)),
          decimates_(decimation > 1),
          intake_(decimation, 1),
          cleaner_(block_) {
        totals_.tones.reserve(kTonesKept);
    }

    void push(Span<const float> samples, const Sink& sink) {
        require(!finished_, "the canceller takes no samples after finish");
        History<float>& history = intake_.samples();
        const auto size = static_cast<size_t>(block_);
        for (size_t taken = 0; taken < samples.size();) {
            // Most blocks need no copy. The last is kept, for the end of the stream.
            if (history.end() == done_ && !decimates_ && samples.size() - taken >= 2 * size &&
                all_valid_samples(samples.subspan(taken, size + SampleIntake::kMeanLength))) {
                sink(process(samples.subspan(taken, size)));
                history.restart_at(done_ += block_);
                taken += size;
                continue;
            }
            const auto missing =
                static_cast<size_t>(done_ + block_ - std::max<int64_t>(history.end(), 0));
            const size_t count = std::min(samples.size() - taken, missing);
            intake_.push(samples.subspan(taken, count));
            taken += count;
            if (history.end() < done_ + block_) continue;
            sink(process({history.at(done_), size}));
            history.release_before((done_ += block_) - block_);
        }
    }

    /// The last block overlaps the one before. A stream shorter than one passes as it is.
    void finish(const Sink& sink) {
        const History<float>& history = intake_.samples();
        if (std::exchange(finished_, true) || history.end() <= done_) return;
        const auto left = static_cast<size_t>(history.end() - done_);
        if (done_ == 0) return sink({history.at(0), left});
        const auto size = static_cast<size_t>(block_);
        sink(process({history.at(history.end() - block_), size}).subspan(size - left, left));
    }

    InterferenceStatus status() const {
        InterferenceStatus status = totals_;
        const double blocks = std::max(blocks_, 1.0);
        status.samples = static_cast<uint64_t>(blocks_) * block_;
        status.invalid_samples = intake_.invalid_samples();
        status.baseline_fraction /= blocks;
        status.erased_fraction /= blocks * kCells;
        for (auto& tone : status.tones) {
            tone = {tone.frequency / static_cast<double>(block_), tone.amplitude,
                    tone.fraction / blocks};
        }
        return status;
    }

private:
    Span<const float> process(Span<const float> block) {
        const interference::Watch::Glance glance = watch_.glance(block);
        if (blocks_++ == 0) level_ = glance.hints.mean;
        if (glance.wants_cleaning) {
            const Span<float> cleaned = cleaner_.clean(block, glance.hints);
            if (watch_.accepts(block, cleaner_)) return put_level_back(cleaned, glance.hints.mean);
            cleaner_.forget_tones();
        }
        bridge_step(glance.first_level);
        // An offset that has crept back to nothing saves a copy.
        offset_ -= std::clamp(offset_, -watch_.harmless_step(), watch_.harmless_step());
        level_ = glance.last_level - offset_;
        if (offset_ == 0) return block;
        shifted_.resize(block.size());
        copy_shifted(block, -offset_, shifted_.data());
        return shifted_;
    }

    /// The output goes on at the level where it was, also once cleaning stops.
    Span<const float> put_level_back(Span<float> cleaned, float mean) {
        if (cleaner_.removed_baseline()) {
            offset_ = mean + cleaner_.last_level() - level_;
        } else {
            bridge_step(mean +
                        moments_about(0, {cleaner_.cells().data(), kFirstCells}).sum / kFirstCells);
            level_ = mean - offset_;
        }
        copy_shifted(cleaned, level_, cleaned.data());
        record();
        cleaner_.follow_tones();
        return cleaned;
    }

    /// A step between two blocks shows in neither.
    void bridge_step(float first_level) {
        const float jump = first_level - offset_ - level_;
        if (blocks_ > 1 && watch_.is_step(jump)) offset_ += jump;
    }

    void record() {
        totals_.baseline_fraction += cleaner_.removed_baseline() ? 1 : 0;
        totals_.erased_fraction += static_cast<double>(cleaner_.eraser().erased_cells());
        add(totals_.spikes, cleaner_.eraser().spikes().count, cleaner_.eraser().spikes().height);
        for (const auto& step : cleaner_.steps()) add(totals_.steps, 1, std::fabs(step.height));
        auto& known = totals_.tones;
        for (const interference::Tone& tone : cleaner_.tones()) {
            auto same = std::find_if(known.begin(), known.end(), [&tone](const auto& other) {
                return std::fabs(other.frequency - tone.cycles()) < kSameTone;
            });
            if (same == known.end()) {
                same = known.size() < kTonesKept
                           ? known.emplace(known.end())
                           : std::min_element(known.begin(), known.end(),
                                              [](const auto& a, const auto& b) {
                                                  return a.fraction < b.fraction;
                                              });
                *same = {0, 0, 0};
            }
            same->fraction += 1;
            same->frequency += (tone.better_cycles() - same->frequency) / same->fraction;
            same->amplitude += (tone.amplitude() - same->amplitude) / same->fraction;
        }
    }

    int64_t block_;
    bool decimates_;
    SampleIntake intake_;
    interference::Watch watch_;
    Cleaner cleaner_;
    std::vector<float> shifted_;
    int64_t done_ = 0;
    bool finished_ = false;
    float level_ = 0;   // Of the output.
    float offset_ = 0;  // Of the input from that.
    double blocks_ = 0;
    InterferenceStatus totals_;  // Counted in blocks.
};

InterferenceCanceller::InterferenceCanceller(double samples_per_slot, size_t decimation) {
    require(samples_per_slot >= 0.998 && samples_per_slot <= kMaxSamplesPerSlot,
            "the canceller takes from 1 to ", kMaxSamplesPerSlot, " samples a pulse, not ",
            samples_per_slot);
    require(decimation >= 1, "the decimation must be 1 or more");
    stream_ = std::make_unique<Stream>(samples_per_slot, decimation);
}

InterferenceCanceller::~InterferenceCanceller() = default;

void InterferenceCanceller::push(Span<const float> samples, const Sink& sink) {
    stream_->push(samples, sink);
}

void InterferenceCanceller::finish(const Sink& sink) {
    stream_->finish(sink);
}

void InterferenceCanceller::push(Span<const float> samples, std::vector<float>& cleaned) {
    stream_->push(samples, appending_to(cleaned));
}

void InterferenceCanceller::finish(std::vector<float>& cleaned) {
    stream_->finish(appending_to(cleaned));
}

InterferenceStatus InterferenceCanceller::status() const {
    return stream_->status();
}

}  // namespace gr::fsofec
