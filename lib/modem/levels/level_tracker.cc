// Expectation-maximization on a two-level model that drifts: start from the pilots, decide the
// payload softly, and fit the levels and the noise again to all the slots nearby.
#include <cmath>

#include "aligned.h"
#include "modem/levels/level_estimator.h"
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
constexpr double kPriorSlots = 8;
constexpr double kLeastVariance = 1e-8;
constexpr double kMaxVarianceRatio = 100;
constexpr size_t kBlocksPerAmplitude = 4;

LevelSums combine(const LevelSums& a, const LevelSums& b, double sign) {
    const auto pair = [sign](const PerLevel<double>& x, const PerLevel<double>& y) {
        return PerLevel<double>{x[0] + sign * y[0], x[1] + sign * y[1]};
    };
    return {pair(a.count, b.count), pair(a.value, b.value), pair(a.squared_error, b.squared_error)};
}

/// Triangular moving sums, from blocks to the knots between them.
class Smoother {
public:
    explicit Smoother(size_t blocks) : running_(blocks + 2), smooth_(blocks + 1) {}

    Span<const LevelSums> smooth(Span<const LevelSums> blocks, size_t reach) {
        box(blocks, reach, reach);
        box(smooth_, reach, reach + 1);
        return smooth_;
    }

private:
    void box(Span<const LevelSums> items, size_t before, size_t after) {
        for (size_t i = 0; i < items.size(); ++i)
            running_[i + 1] = combine(running_[i], items[i], 1);
        for (size_t i = 0; i < smooth_.size(); ++i) {
            smooth_[i] = combine(running_[std::min(i + after, items.size())],
                                 running_[i - std::min(i, before)], -1);
        }
    }

    std::vector<LevelSums> running_;
    std::vector<LevelSums> smooth_;
};

class LevelTracker : public LevelEstimator {
public:
    explicit LevelTracker(const SlotLayout& layout)
        : blind_(layout.rarer_level() == 0),
          values_(round_up(layout.body, kModelBlock)),
          in_body_(values_.size()),
          in_pilot_(values_.size()),
          known_(values_.size(), -1),
          sums_(values_.size() / kModelBlock),
          knots_(sums_.size() + 1),
          smoother_(sums_.size()) {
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
        const auto [mean, scale] = normalize(body);
        std::fill(knots_.begin(), knots_.end(), Knot{{0, 0}, {1, 1}, 0});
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
        model_llrs(values_.data(), knots_.data(), sums_.size(), values_.data());
        std::copy_n(values_.begin(), llrs.size(), llrs.begin());
    }

private:
    /// Bring the slots to about zero mean and unit size, so that floats serve at any level.
    std::pair<float, float> normalize(Span<const float> body) {
        // An odd stride cannot lock onto an alternating pattern.
        const size_t stride = (body.size() / 1024) | 1U;
        double count = 0;
        double sum = 0;
        for (size_t i = 0; i < body.size(); i += stride, ++count) sum += body[i];
        const auto mean = static_cast<float>(sum / count);
        double spread = 0;
        for (size_t i = 0; i < body.size(); i += stride) spread += std::fabs(body[i] - mean);
        const auto scale = static_cast<float>(spread / count);
        const float gain = std::isnormal(scale) ? 1 / scale : 0;
        std::transform(body.begin(), body.end(), values_.begin(),
                       [mean, gain](float slot) { return (slot - mean) * gain; });
        std::fill(values_.begin() + static_cast<ptrdiff_t>(body.size()), values_.end(), 0);
        return {mean, scale};
    }

    void start_from_pilots() {
        measure(in_pilot_);
        fit_levels(pilot_reach_, 1e-6);
        measure(in_pilot_);
        fit_noise(std::max(pilot_reach_, kNoiseReach));
        pilot_sums_ = sums_;
    }

    /// Unscrambled bits can be nearly all alike, and a fit that expects both would split their
    /// noise in two. Returns whether the payload's mean, against the pilots, shows this anywhere.
    bool fit_balance() {
        for (size_t i = 0; i < sums_.size(); ++i)
            pilot_sums_[i] = combine(sums_[i], pilot_sums_[i], -1);
        const auto payload = smoother_.smooth(pilot_sums_, kNoiseReach);
        bool unbalanced = false;
        for (size_t i = 0; i < knots_.size(); ++i) {
            Knot& knot = knots_[i];
            const double count = payload[i].count[0] + payload[i].count[1];
            const double amplitude = knot.level[1] - knot.level[0];
            if (count < 1 || amplitude <= 0) continue;
            const double mean = (payload[i].value[0] + payload[i].value[1]) / count;
            const double ones = std::clamp((mean - knot.level[0]) / amplitude, 1e-3, 1 - 1e-3);
            // Fading and noise move the mean too.
            if (std::fabs(ones - 0.5) < 0.2 + 0.25 * std::sqrt(knot.variance[0]) / amplitude)
                continue;
            knot.log_odds = static_cast<float>(std::log(ones / (1 - ones)));
            unbalanced = true;
        }
        return unbalanced;
    }

    // With equal levels every slot counts half for each, which gives the local mean and variance.
    void start_blind() {
        measure(in_body_);
        fit_levels(2 * kLevelReach, 1e-6);
        measure(in_body_);
        fit_noise(2 * kLevelReach);
        for (Knot& knot : knots_) {
            const float deviation = std::sqrt(knot.variance[0]);
            knot.level = {knot.level[0] - 0.9F * deviation, knot.level[1] + 0.9F * deviation};
            knot.variance.fill(0.19F * knot.variance[0]);
        }
    }

    void measure(const AlignedVector<float>& weights) {
        sum_levels({values_.data(), weights.data(), known_.data()}, knots_.data(), sums_);
    }

    void fit_levels(size_t reach, double prior_slots) {
        const auto sums = smoother_.smooth(sums_, reach);
        for (size_t i = 0; i < knots_.size(); ++i) {
            auto& level = knots_[i].level;
            for (size_t l = 0; l < 2; ++l) {
                level[l] = static_cast<float>((sums[i].value[l] + prior_slots * level[l]) /
                                              (sums[i].count[l] + prior_slots));
            }
            if (level[1] < level[0]) level.fill((level[0] + level[1]) / 2);
        }
    }

    void fit_noise(size_t reach) {
        const auto sums = smoother_.smooth(sums_, reach);
        // Each level's noise leans on the pooled one by this many slots, at the triangle's peak.
        const double prior = 4 * static_cast<double>(2 * reach);
        for (size_t i = 0; i < knots_.size(); ++i) {
            const auto& [count, value, squared_error] = sums[i];
            const double pooled =
                (squared_error[0] + squared_error[1]) / (count[0] + count[1] + 1e-6);
            for (size_t l = 0; l < 2; ++l) {
                const double own = (squared_error[l] + prior * pooled) / (count[l] + prior);
                knots_[i].variance[l] =
                    static_cast<float>(std::max({own, pooled / kMaxVarianceRatio, kLeastVariance}));
            }
        }
    }

    void summarize(float mean, float scale, ChannelEstimate& channel) const {
        channel.amplitude.clear();
        const size_t middle = std::min(kBlocksPerAmplitude, knots_.size()) / 2;
        for (size_t i = middle; i < knots_.size(); i += kBlocksPerAmplitude) {
            channel.amplitude.push_back((knots_[i].level[1] - knots_[i].level[0]) * scale);
        }
        double off = 0;
        double variance = 0;
        for (const Knot& knot : knots_) {
            off += knot.level[0];
            variance += (knot.variance[0] + knot.variance[1]) / 2;
        }
        const auto count = static_cast<double>(knots_.size());
        channel.off_level = static_cast<float>(mean + off / count * scale);
        channel.noise_variance = static_cast<float>(variance / count * scale * scale);
    }

    bool blind_;
    size_t pilot_reach_ = 0;
    AlignedVector<float> values_;
    AlignedVector<float> in_body_;
    AlignedVector<float> in_pilot_;
    AlignedVector<float> known_;
    std::vector<LevelSums> sums_;
    std::vector<LevelSums> pilot_sums_;
    std::vector<Knot> knots_;
    Smoother smoother_;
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
