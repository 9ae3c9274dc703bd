#include <gnuradio/fsofec/modem/trained_equalizer.h>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>

#include "require.h"

namespace gr::fsofec {
namespace {

constexpr size_t kMostBits = 4;
constexpr size_t kMostLevels = 1U << kMostBits;
constexpr size_t kBatch = 256;
// Likelihoods stay normal floats, so an LLR is at most about this.
constexpr float kLeastLog = -60;

using Batch = Eigen::Array<float, kBatch, 1>;

size_t gray(size_t level) {
    return level ^ (level >> 1U);
}

/// The axis is stretched around each level until its noise is 1. Unlike Gaussians of unequal
/// width, that keeps one threshold between two levels, equally many deviations from both.
class Stretch {
public:
    Stretch(Span<const float> means, Span<const float> deviations)
        : means_(means), deviations_(deviations) {
        for (size_t level = 1; level < means.size(); ++level) {
            const float q =
                (means[level] - means[level - 1]) / (deviations[level] + deviations[level - 1]);
            places_[level] = places_[level - 1] + 2 * q;
            thresholds_[level] = means[level] - q * deviations[level];
        }
    }

    float place(size_t level) const { return places_[level]; }

    /// The nearest level's place, and the value's distance from it.
    std::pair<float, float> locate(float value, float gain) const {
        size_t nearest = 0;
        for (size_t step = means_.size() / 2; step > 0; step /= 2) {
            nearest += step * static_cast<size_t>(value > gain * thresholds_[nearest + step]);
        }
        return {places_[nearest], (value - gain * means_[nearest]) / deviations_[nearest]};
    }

private:
    Span<const float> means_, deviations_;
    std::array<float, kMostLevels> places_{}, thresholds_{};
};

}  // namespace

std::vector<float> gray_margins(Span<const float> values, Span<const float> gains,
                                Span<const uint8_t> sent, Span<const float> means,
                                Span<const float> deviations) {
    const size_t levels = means.size();
    require(levels >= 2 && levels <= kMostLevels && (levels & (levels - 1)) == 0,
            "there must be 2, 4, 8 or 16 levels, not ", levels);
    require(deviations.size() == levels && gains.size() == values.size() &&
                sent.size() == values.size(),
            "each level needs a deviation, and each value a gain and a sent level");
    const Stretch stretch(means, deviations);
    const auto bits = static_cast<size_t>(std::log2(levels));
    std::vector<float> margins(values.size() * bits);
    Batch gain = Batch::Zero();
    Batch nearest = Batch::Zero();
    Batch noise = Batch::Zero();
    for (size_t first = 0; first < values.size(); first += kBatch) {
        const size_t count = std::min(kBatch, values.size() - first);
        for (size_t i = 0; i < count; ++i) {
            gain(i) = gains[first + i];
            std::tie(nearest(i), noise(i)) = stretch.locate(values[first + i], gain(i));
        }
        std::array<std::array<Batch, 2>, kMostBits> sums;
        for (auto& both : sums) both.fill(Batch::Zero());
        for (size_t level = 0; level < levels; ++level) {
            const Batch apart = gain * (nearest - stretch.place(level));
            const Batch likelihood = (-apart * (noise + apart / 2)).max(kLeastLog).min(0).exp();
            for (size_t bit = 0; bit < bits; ++bit)
                sums[bit][gray(level) >> bit & 1U] += likelihood;
        }
        for (size_t bit = 0; bit < bits; ++bit) {
            const Batch llrs = (sums[bit][1] / sums[bit][0]).log();
            for (size_t i = 0; i < count; ++i) {
                const auto sign = static_cast<float>(gray(sent[first + i]) >> bit & 1U) * 2 - 1;
                margins[(first + i + 1) * bits - 1 - bit] = sign * llrs(i);
            }
        }
    }
    return margins;
}

}  // namespace gr::fsofec
