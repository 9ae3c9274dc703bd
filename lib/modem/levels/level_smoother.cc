#include <gnuradio/fsofec/modem/amplitude_tracker.h>

#include "modem/levels/level_estimator.h"

namespace gr::fsofec {
namespace {

constexpr size_t kReachBlocks = 6;
constexpr size_t kBlocksPerAmplitude = 8;

class LevelSmoother : public LevelEstimator {
public:
    explicit LevelSmoother(const SlotLayout& layout)
        : tracker_(kReachBlocks, true), known_(layout.body) {
        for (size_t i = 0; i < layout.body; ++i) {
            if (i % layout.group >= layout.pilot.size()) continue;
            known_[i] = layout.pilot[i % layout.group] != 0 ? 1 : -1;
        }
    }

    void estimate(Span<const float> body, Span<float> llrs, ChannelEstimate& channel) override {
        const auto& fits = tracker_.estimate(body, known_, llrs);
        channel.amplitude.clear();
        for (size_t i = std::min(kBlocksPerAmplitude, fits.size()) / 2; i < fits.size();
             i += kBlocksPerAmplitude) {
            channel.amplitude.push_back(2 * fits[i].amplitude);
        }
        double off = 0;
        double variance = 0;
        for (const auto& fit : fits) {
            off += fit.centre - fit.amplitude;
            variance += fit.variance;
        }
        channel.off_level = static_cast<float>(off / static_cast<double>(fits.size()));
        channel.noise_variance = static_cast<float>(variance / static_cast<double>(fits.size()));
    }

private:
    AmplitudeTracker tracker_;
    std::vector<float> known_;
};

}  // namespace

std::unique_ptr<LevelEstimator> make_level_smoother(const SlotLayout& layout) {
    return std::make_unique<LevelSmoother>(layout);
}

}  // namespace gr::fsofec
