#include "modem/interference/cleaner.h"

#include <cmath>

#include "modem/common/vector_sums.h"

namespace gr::fsofec::interference {
namespace {

// Shares of the power of the rest. A weaker tone is left to the equalizer.
constexpr double kNewTone = 0.02;
constexpr double kFaintTone = 0.007;
constexpr int kFaintBlocks = 8;
// Levels are tracked later on, which copes with a baseline up to this.
constexpr double kLeastBaseline = 0.5;
// In cycles a block: nearer tones are one.
constexpr double kResolution = 1.2;
// A tone this near another, or its own mirror frequency, throws its fit off.
constexpr double kNear = 120;
constexpr size_t kManySteps = 3;
constexpr size_t kCrowdedSteps = 10;
// A pilot has a line only now and then, so its median is a small share of its mean.
constexpr double kLeastMedian = 0.6;
constexpr int kBlocksPerCheck = 4;
constexpr size_t kLinesTried = 6;
constexpr double kLeastFloorShare = 0.5;

}  // namespace

Cleaner::Cleaner(size_t block_samples)
    : samples_(block_samples), trial_(block_samples), search_(block_samples) {}

double Cleaner::cell_variance() const {
    return moments_about(0, cells_).scatter(kCells) / kCells;
}

Span<float> Cleaner::clean(Span<const float> block, const Hints& hints) {
    const size_t known_tones = tone_count_;
    if (hints.wants_search) {
        while (find_tone_in(block, hints)) {
        }
    } else {
        remove_all(block, hints, true);
    }
    if (removed_baseline_) eraser_.erase_leftovers(samples_, cells_);
    is_pattern_ = tone_count_ > known_tones && search_.floor_share() < kLeastFloorShare;
    return samples_;
}

void Cleaner::remove_all(Span<const float> block, const Hints& hints, bool follows_level) {
    copy_shifted(block, -hints.mean, samples_.data());
    for (size_t i = 0; i < tone_count_; ++i) tones_[i].tune(tones_[i].cycles(), samples_.size());
    for (size_t i = 0; i < tone_count_; ++i) tones_[i].remove(samples_);
    average_groups(samples_, cells_);
    eraser_.erase_spikes(samples_, cells_, hints.has_outliers);
    baseline_.find_steps(cells_);
    removed_baseline_ =
        !baseline_.steps().empty() || (follows_level && baseline_.swing(cells_) > kLeastBaseline);
    last_level_ = 0;
    if (removed_baseline_) remove_baseline();
    // The first fit of the tones was thrown off by all the rest, and the baseline's by that.
    if (refit_tones() && removed_baseline_ && baseline_.steps().size() >= kManySteps)
        remove_baseline();
    steps_.assign(baseline_.steps().begin(), baseline_.steps().end());
    // Steps that come close together hide the lower ones among them.
    if (steps_.size() >= kCrowdedSteps) {
        baseline_.find_steps(cells_);
        if (!baseline_.steps().empty()) remove_baseline();
        steps_.insert(steps_.end(), baseline_.steps().begin(), baseline_.steps().end());
    }
    for (const Baseline::Step& step : steps_) {
        eraser_.erase_edge(samples_, cells_, step.cell, step.height > 0 ? 1 : -1);
    }
}

/// If it finds none, the block is left fully cleaned.
bool Cleaner::find_tone_in(Span<const float> block, const Hints& hints) {
    // A polynomial would take half of a slow tone, and leave what is no tone.
    remove_all(block, hints, false);
    if (find_tone()) return true;
    if (removed_baseline_ || baseline_.swing(cells_) <= kLeastBaseline) return false;
    remove_all(block, hints, true);
    return find_tone();
}

bool Cleaner::refit_tones() {
    bool any = false;
    for (size_t i = 0; i < tone_count_; ++i) {
        const double cycles = tones_[i].cycles();
        const auto near = std::count_if(
            tones().begin(), tones().end(),
            [cycles](const Tone& other) { return std::fabs(other.cycles() - cycles) < kNear; });
        if (near == 1 &&
            std::min(2 * cycles, static_cast<double>(samples_.size()) - 2 * cycles) > kNear)
            continue;
        tones_[i].remove(samples_);
        any = true;
    }
    if (any) average_groups(samples_, cells_);
    return any;
}

void Cleaner::remove_baseline() {
    baseline_.fit(cells_);
    add_to_groups(-1, baseline_.levels(), samples_);
    add_scaled(-1, baseline_.levels(), cells_.data());
    last_level_ += baseline_.levels().back();
}

bool Cleaner::find_tone() {
    const auto& lines = search_.find(samples_, kNewTone * cell_variance());
    if (tone_count_ == kMaxTones) return false;
    Tone& tone = tones_[tone_count_];
    for (size_t i = 0; i < std::min(lines.size(), kLinesTried); ++i) {
        const double cycles = lines[i].cycles;
        const auto is_same = [cycles](const Tone& known) {
            return std::fabs(known.cycles() - cycles) < kResolution;
        };
        if (std::any_of(tones().begin(), tones().end(), is_same)) continue;
        trial_ = samples_;
        tone.tune(cycles, trial_.size());
        tone.remove(trial_);
        // Frames are filled with 0101, at about half a cycle a cell, and so most of a block may be.
        const bool like_filling = std::fabs(cycles / kCells - 0.5) < 0.17;
        if (!(tone.steadiness(like_filling ? 0.12 : 0.4) > (like_filling ? 0.3 : 0.5))) continue;
        tone.tune(tone.better_cycles(), trial_.size());
        records_[tone_count_++] = {};
        return true;
    }
    return false;
}

void Cleaner::follow_tones() {
    const double faint = kFaintTone * cell_variance();
    const double highest = static_cast<double>(samples_.size()) / 2 - 1;
    size_t kept = 0;
    for (size_t i = 0; i < tone_count_; ++i) {
        Tone& tone = tones_[i];
        const bool is_faint = tone.amplitude() * tone.amplitude() / 2 < faint;
        Record record = records_[i];
        record.faint_blocks = is_faint ? record.faint_blocks + 1 : 0;
        if (++record.blocks % kBlocksPerCheck == 0 && !is_faint) {
            record.median += (std::clamp(tone.steadiness(0.5), 0.0, 1.2) - record.median) / 3;
        }
        const double cycles =
            is_faint ? tone.cycles() : (tone.cycles() + 3 * tone.better_cycles()) / 4;
        const auto is_same = [cycles](const Tone& other) {
            return std::fabs(other.cycles() - cycles) < kResolution / 2;
        };
        if (record.faint_blocks > kFaintBlocks || !(record.median > kLeastMedian) || cycles < 1 ||
            cycles > highest || std::any_of(tones_.begin(), tones_.begin() + kept, is_same)) {
            continue;
        }
        tones_[kept].set_cycles(cycles);
        records_[kept++] = record;
    }
    tone_count_ = kept;
}

}  // namespace gr::fsofec::interference
