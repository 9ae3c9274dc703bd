// The two receivers of Fujita et al. The paper takes the off level as zero; here it is measured
// on the pilots' zeros, so that an offset does no harm.
#include <array>

#include "modem/levels/level_estimator.h"
#include "require.h"

namespace gr::fsofec {
namespace {

// Without CSI the levels are means over about this many slots: far longer than any fade.
constexpr double kLongTermSlots = 1e7;

struct Levels {
    double off = 0;
    double on = 0;
    double variance = 0;

    void move_towards(const Levels& other, double share) {
        off += (other.off - off) * share;
        on += (other.on - on) * share;
        variance += (other.variance - variance) * share;
    }
};

class PilotEstimator : public LevelEstimator {
public:
    PilotEstimator(const SlotLayout& layout, bool follow_fading)
        : layout_(layout),
          follow_fading_(follow_fading),
          groups_((layout.body + layout.group - 1) / layout.group) {
        require(layout.rarer_level() >= 2,
                "CSI none and pilot need a pilot with two zeros and two ones at least; "
                "CSI tracking works without");
    }

    void estimate(Span<const float> body, Span<float> llrs, ChannelEstimate& channel) override {
        Levels mean;
        channel.amplitude.clear();
        for (size_t g = 0; g < groups_.size(); ++g) {
            groups_[g] = measure(&body[g * layout_.group]);
            mean.move_towards(groups_[g], 1 / static_cast<double>(g + 1));
            channel.amplitude.push_back(static_cast<float>(groups_[g].on - groups_[g].off));
        }
        channel.off_level = static_cast<float>(mean.off);
        channel.noise_variance = static_cast<float>(mean.variance);
        const auto slots = static_cast<double>(body.size());
        remembered_slots_ = std::min(remembered_slots_, kLongTermSlots) + slots;
        long_term_.move_towards(mean, slots / remembered_slots_);

        const double variance = follow_fading_ ? mean.variance : long_term_.variance;
        for (size_t g = 0; g < groups_.size(); ++g) {
            const Levels& levels = follow_fading_ ? groups_[g] : long_term_;
            const double amplitude = std::max(levels.on - levels.off, 0.0);
            const auto threshold = static_cast<float>((levels.on + levels.off) / 2);
            const auto slope = static_cast<float>(
                amplitude > 0 ? amplitude / std::max(variance, 1e-6 * amplitude * amplitude) : 0);
            const size_t end = std::min(body.size(), (g + 1) * layout_.group);
            for (size_t i = g * layout_.group; i < end; ++i)
                llrs[i] = (body[i] - threshold) * slope;
        }
    }

private:
    Levels measure(const float* slots) const {
        const auto& pilot = layout_.pilot;
        std::array<double, 2> sums{};
        std::array<double, 2> counts{};
        for (size_t i = 0; i < pilot.size(); ++i) {
            sums[pilot[i]] += slots[i];
            ++counts[pilot[i]];
        }
        const std::array<double, 2> means{sums[0] / counts[0], sums[1] / counts[1]};
        double squares = 0;
        for (size_t i = 0; i < pilot.size(); ++i) {
            squares += (slots[i] - means[pilot[i]]) * (slots[i] - means[pilot[i]]);
        }
        return {means[0], means[1], squares / static_cast<double>(pilot.size() - 2)};
    }

    SlotLayout layout_;
    bool follow_fading_;
    std::vector<Levels> groups_;
    Levels long_term_;
    double remembered_slots_ = 0;
};

}  // namespace

std::unique_ptr<LevelEstimator> make_pilot_estimator(const SlotLayout& layout, bool follow_fading) {
    return std::make_unique<PilotEstimator>(layout, follow_fading);
}

}  // namespace gr::fsofec
