// Expectation-maximization on a two-level model that drifts: start from the pilots, decide the
// payload softly, and fit the levels and the noise again to all the slots nearby.
#include <cmath>

#include "aligned.h"
#include "modem/common/vector_sums.h"
#include "modem/levels/level_estimator.h"
#include "modem/levels/moving_sums.h"
#include "modem/levels/two_level_model.h"

namespace gr::fsofec {
namespace {

// A fit with reach r weighs the blocks within 2r of a knot, as a triangle.
constexpr size_t kLevelReach = 1;
constexpr size_t kNoiseReach = 6;
// With no pilot, only the long-term noise tells a deep fade from a noisy signal.
constexpr size_t kBlindNoiseReach = 256;
constexpr int kRounds = 2;
constexpr int kBlindRounds = 12;
// The first fit reaches far enough to take in this many pilot slots of each level.
constexpr size_t kPilotSlotsWanted = 32;
// The previous fit counts as this many slots: it holds a level through a run of the other.
constexpr float kPriorSlots = 8;
constexpr float kLeastVariance = 1e-8F;
constexpr float kMaxVarianceRatio = 100;
constexpr size_t kBlocksPerAmplitude = 4;

class LevelTracker : public LevelEstimator {
public:
    explicit LevelTracker(const SlotLayout& layout)
        : blind_(layout.rarer_level() == 0),
          values_(round_up(layout.body, kModelBlock)),
          in_body_(values_.size()),
          in_pilot_(values_.size()),
          known_(values_.size(), -1),
          knots_(values_.size() / kModelBlock),
          sums_(knots_.blocks),
          pilot_sums_(knots_.blocks),
          smoothed_(knots_.blocks + 1) {
        for (size_t i = 0; i < layout.body; ++i) {
            in_body_[i] = 1;
            if (i % layout.group >= layout.pilot.size()) continue;
            in_pilot_[i] = 1;
            known_[i] = layout.pilot[i % layout.group];
        }
        if (blind_) return;
        const size_t pilots = (kPilotSlotsWanted + layout.rarer_level() - 1) / layout.rarer_level();
        pilot_reach_ = (pilots * layout.group + 2 * kModelBlock - 1) / (2 * kModelBlock);
    }

    void estimate(Span<const float> body, Span<float> llrs, ChannelEstimate& channel) override {
        // Read in order, the slots come from another core's cache several times sooner.
        std::copy(body.begin(), body.end(), values_.begin());
        const auto [mean, scale] = normalize({values_.data(), body.size()});
        knots_.reset();
        if (blind_) {
            start_blind();
        } else {
            start_from_pilots();
        }
        for (int round = 0; round < (blind_ ? kBlindRounds : kRounds); ++round) {
            measure(in_body_);
            if (round == 0 && !blind_ && fit_balance()) measure(in_body_);
            fit_levels(kLevelReach, kPriorSlots);
            fit_noise(blind_ ? kBlindNoiseReach : kNoiseReach);
        }
        summarize(mean, scale, channel);
        model_llrs(values_.data(), knots_, values_.data());
        std::copy_n(values_.begin(), llrs.size(), llrs.begin());
    }

private:
    /// Bring the slots to about zero mean and unit size, so that floats serve at any level.
    std::pair<float, float> normalize(Span<const float> body) {
        // An odd stride cannot lock onto an alternating pattern.
        const size_t stride = (body.size() / 1024) | 1U;
        sample_.resize((body.size() + stride - 1) / stride);
        for (size_t i = 0; i < sample_.size(); ++i) sample_[i] = body[i * stride];
        const auto count = static_cast<float>(sample_.size());
        const float mean = body[0] + moments_about(body[0], sample_).sum / count;
        for (float& slot : sample_) slot = std::fabs(slot - mean);
        const float scale = moments_about(0, sample_).sum / count;
        const float gain = std::isnormal(scale) ? 1 / scale : 0;
        copy_shifted(body, -mean, values_.data(), gain);
        std::fill(values_.begin() + static_cast<ptrdiff_t>(body.size()), values_.end(), 0);
        return {mean, scale};
    }

    void start_from_pilots() {
        measure(in_pilot_);
        fit_levels(pilot_reach_, 1e-6F);
        measure(in_pilot_);
        fit_noise(std::max(pilot_reach_, kNoiseReach));
        pilot_sums_ = sums_;
    }

    /// Unscrambled bits can be nearly all alike, and a fit that expects both would split their
    /// noise in two. Returns whether the payload's mean, against the pilots, shows this anywhere.
    bool fit_balance() {
        const PerLevel& count = smoothed_.count;
        const PerLevel& value = smoothed_.value;
        smooth_payload(sums_.count, pilot_sums_.count, smoothed_.count[0]);
        smooth_payload(sums_.value, pilot_sums_.value, smoothed_.value[0]);
        bool unbalanced = false;
        for (size_t i = 0; i <= knots_.blocks; ++i) {
            const float off = knots_.level[0][i];
            const float amplitude = knots_.level[1][i] - off;
            if (count[0][i] < 1 || amplitude <= 0) continue;
            const float mean = value[0][i] / count[0][i];
            const float ones = std::clamp((mean - off) / amplitude, 1e-3F, 1 - 1e-3F);
            // Fading and noise move the mean too.
            const float surplus = std::fabs(ones - 0.5F) - 0.2F;
            if (surplus < 0 || surplus < 0.25F * std::sqrt(knots_.variance[0][i]) / amplitude)
                continue;
            knots_.log_odds[i] = std::log(ones / (1 - ones));
            unbalanced = true;
        }
        return unbalanced;
    }

    /// Of both levels, and of the slots that are not pilots. It spoils `pilots`.
    void smooth_payload(const PerLevel& all, PerLevel& pilots, Span<float> knots) {
        std::vector<float>& payload = pilots[0];
        for (size_t i = 0; i < payload.size(); ++i) {
            payload[i] = (all[0][i] + all[1][i]) - (pilots[0][i] + pilots[1][i]);
        }
        smooth(payload, kNoiseReach, knots);
    }

    /// Triangular moving sums, from blocks to the knots between them.
    void smooth(Span<const float> blocks, size_t reach, Span<float> knots) {
        moving_.box(blocks, reach, reach, knots);
        moving_.box(knots, reach, reach + 1, knots);
    }

    // With equal levels every slot counts half for each, which gives the local mean and variance.
    void start_blind() {
        measure(in_body_);
        fit_levels(2 * kLevelReach, 1e-6F);
        measure(in_body_);
        fit_noise(2 * kLevelReach);
        auto& [off, on] = knots_.level;
        for (size_t i = 0; i <= knots_.blocks; ++i) {
            const float variance = knots_.variance[0][i];
            off[i] -= 0.9F * std::sqrt(variance);
            on[i] += 0.9F * std::sqrt(variance);
            knots_.variance[0][i] = knots_.variance[1][i] = 0.19F * variance;
        }
    }

    void measure(const AlignedVector<float>& weights) {
        sum_levels({values_.data(), weights.data(), known_.data()}, &weights == &in_pilot_, knots_,
                   sums_);
    }

    void fit_levels(size_t reach, float prior_slots) {
        for (size_t l = 0; l < 2; ++l) {
            const Span<float> count(smoothed_.count[l]);
            const Span<float> value(smoothed_.value[l]);
            smooth(sums_.count[l], reach, count);
            smooth(sums_.value[l], reach, value);
            float* level = knots_.level[l].data();
            for (size_t i = 0; i < count.size(); ++i) {
                level[i] = (value[i] + prior_slots * level[i]) / (count[i] + prior_slots);
            }
        }
        auto& [off, on] = knots_.level;
        for (size_t i = 0; i < off.size(); ++i) {
            const float middle = (off[i] + on[i]) / 2;
            off[i] = std::min(off[i], middle);
            on[i] = std::max(on[i], middle);
        }
    }

    void fit_noise(size_t reach) {
        PerLevel& count = smoothed_.count;
        PerLevel& error = smoothed_.squared_error;
        for (size_t l = 0; l < 2; ++l) {
            smooth(sums_.count[l], reach, count[l]);
            smooth(sums_.squared_error[l], reach, error[l]);
        }
        // Each level's noise leans on the pooled one by this many slots, at the triangle's peak.
        const float prior = 4 * static_cast<float>(2 * reach);
        for (size_t l = 0; l < 2; ++l) {
            float* variance = knots_.variance[l].data();
            for (size_t i = 0; i < count[l].size(); ++i) {
                const float pooled =
                    (error[0][i] + error[1][i]) / (count[0][i] + count[1][i] + 1e-6F);
                const float own = (error[l][i] + prior * pooled) / (count[l][i] + prior);
                variance[i] =
                    std::max(own, std::max(pooled * (1 / kMaxVarianceRatio), kLeastVariance));
            }
        }
    }

    void summarize(float mean, float scale, ChannelEstimate& channel) const {
        const size_t count = knots_.blocks + 1;
        channel.amplitude.clear();
        for (size_t i = std::min(kBlocksPerAmplitude, count) / 2; i < count;
             i += kBlocksPerAmplitude) {
            channel.amplitude.push_back((knots_.level[1][i] - knots_.level[0][i]) * scale);
        }
        const auto mean_of = [count](const std::vector<float>& knots) {
            return moments_about(0, {knots.data(), count}).sum / static_cast<float>(count);
        };
        channel.off_level = mean + mean_of(knots_.level[0]) * scale;
        channel.noise_variance =
            (mean_of(knots_.variance[0]) + mean_of(knots_.variance[1])) / 2 * scale * scale;
    }

    bool blind_;
    size_t pilot_reach_ = 0;
    AlignedVector<float> values_;
    AlignedVector<float> in_body_;
    AlignedVector<float> in_pilot_;
    AlignedVector<float> known_;
    std::vector<float> sample_;
    Knots knots_;
    LevelSums sums_;
    LevelSums pilot_sums_;
    LevelSums smoothed_;
    MovingSums moving_;
};

}  // namespace

size_t level_tracker_steps(const SlotLayout& layout) {
    const size_t knots = round_up(layout.body, kModelBlock) / kModelBlock + 1;
    const size_t middle = std::min(kBlocksPerAmplitude, knots) / 2;
    return (knots - middle + kBlocksPerAmplitude - 1) / kBlocksPerAmplitude;
}

std::unique_ptr<LevelEstimator> make_level_tracker(const SlotLayout& layout) {
    return std::make_unique<LevelTracker>(layout);
}

}  // namespace gr::fsofec
