#include <gnuradio/fsofec/modem/amplitude_tracker.h>

#include <algorithm>
#include <cmath>

#include "modem/levels/amplitude_sums.h"
#include "modem/levels/moving_sums.h"
#include "require.h"

namespace gr::fsofec {
namespace {

constexpr size_t kBlock = AmplitudeTracker::kBlock;
constexpr size_t kBlocksPerNoiseMeasurement = 256;
constexpr size_t kNoiseMeasurementsKept = 64;
constexpr int kRounds = 2;
// At this ratio of amplitude to noise, in power, the local noise counts as much as the floor.
constexpr float kLocalNoiseSnr = 5;
constexpr float kLeastNoise = 1e-7F;

}  // namespace

class AmplitudeTracker::Passes {
public:
    Passes(size_t reach, bool fit_centre) : reach_(reach), fit_centre_(fit_centre) {}

    const std::vector<Fit>& estimate(Span<const float> values, Span<const float> known,
                                     Span<float> llrs) {
        // Taking out the first value leaves floats their precision at any offset.
        const float first = fit_centre_ && !values.empty() ? values[0] : 0;
        start(values, known, first);
        shift_centres();
        amplitude_sums::measure_power(blocks_, spreads_.data());
        average(blocks_.squares, powers_);
        measure_noise_floor();
        const float floor = noise_floor_;
        for (size_t i = 0; i < blocks_.size(); ++i) {
            blocks_.amplitudes[i] = std::sqrt(std::max(0.0F, powers_[i] - floor));
            variances_[i] = floor;
        }
        for (int round = 0; round < kRounds; ++round) {
            if (round > 0) shift_centres();
            refit();
        }
        set_gains();
        amplitude_sums::to_llrs(blocks_, llrs);
        for (size_t i = 0; i < fits_.size(); ++i) {
            fits_[i] = {first + blocks_.centres[i], blocks_.amplitudes[i], variances_[i]};
        }
        return fits_;
    }

    void restart() {
        recent_noise_.clear();
        noise_measurements_ = 0;
        noise_floor_ = 0;
    }

private:
    void start(Span<const float> values, Span<const float> known, float first) {
        const bool is_as_long = values.size() == blocks_.count;
        blocks_.load(values, first);
        blocks_.known.assign(known.begin(), known.end());
        if (!known.empty()) blocks_.known.resize(blocks_.values.size());
        if (is_as_long) return;
        fits_.resize(blocks_.size());
        for (auto* own : {&weights_, &powers_, &variances_, &spreads_, &fourths_}) {
            own->resize(blocks_.size());
        }
        for (size_t i = 0; i < blocks_.size(); ++i) {
            weights_[i] = static_cast<float>(std::min(kBlock, values.size() - i * kBlock));
        }
        smooth(weights_, weights_);
        for (float& weight : weights_) weight = 1 / weight;
    }

    void smooth(Span<const float> sums, Span<float> smoothed) {
        moving_.box(sums, reach_ / 2, reach_ - reach_ / 2, smoothed);
        moving_.box(smoothed, (reach_ - 1) / 2, reach_ - (reach_ - 1) / 2, smoothed);
    }

    void average(Span<const float> sums, Span<float> means) {
        smooth(sums, means);
        for (size_t i = 0; i < means.size(); ++i) means[i] *= weights_[i];
    }

    void shift_centres() {
        if (!fit_centre_) return;
        average(blocks_.offsets, blocks_.offsets);
        for (size_t i = 0; i < blocks_.size(); ++i) blocks_.centres[i] += blocks_.offsets[i];
    }

    /// The noise in blocks whose amplitudes differ, or NaN if all are flat. In each, the mean power
    /// is a^2 + s^2, and (3 m2^2 - m4) / 2 is a^4. Dim blocks weigh most: their noise matters most,
    /// and fading within them adds least to it.
    double moment_noise(size_t first, size_t count) const {
        double blocks = 0;
        double power = 0;
        double power_squared = 0;
        double fourth_power = 0;
        for (size_t i = first; i < first + count; ++i) {
            const double m2 = double{blocks_.squares[i]} / kBlock;
            if (spreads_[i] == 0 || m2 == 0) continue;
            const double m4 = m2 * m2 * kBlock * fourths_[i];
            const double unbiased_square = (kBlock * m2 * m2 - m4) * (1.0 / (kBlock - 1));
            const double near = powers_[i];
            const double weight = 1 / (near * near * near);
            blocks += weight;
            power += weight * m2;
            power_squared += weight * unbiased_square;
            fourth_power += weight * (3 * unbiased_square - m4) / 2;
        }
        power /= blocks;
        const double fading = power_squared / blocks - power * power;
        const double signal = std::sqrt(std::max(0.0, fourth_power / blocks - fading));
        return std::max(power - signal, kLeastNoise * power);
    }

    void measure_noise_floor() {
        amplitude_sums::measure_fourth_power(blocks_, fourths_.data());
        const size_t parts = std::max<size_t>(1, blocks_.size() / kBlocksPerNoiseMeasurement);
        const size_t length = blocks_.count / parts / kBlock;
        for (size_t part = 0; part < parts; ++part) {
            const double noise = moment_noise(part * length, length);
            if (!std::isfinite(noise)) continue;
            recent_noise_.resize(std::min(noise_measurements_ + 1, kNoiseMeasurementsKept));
            recent_noise_[noise_measurements_++ % kNoiseMeasurementsKept] = noise;
        }
        if (recent_noise_.empty()) return;
        sorted_noise_ = recent_noise_;
        const auto median =
            sorted_noise_.begin() + static_cast<ptrdiff_t>(sorted_noise_.size() / 2);
        std::nth_element(sorted_noise_.begin(), median, sorted_noise_.end());
        noise_floor_ = static_cast<float>(*median);
    }

    void set_gains() {
        for (size_t i = 0; i < blocks_.size(); ++i) {
            const float gain = blocks_.amplitudes[i] / variances_[i];
            blocks_.gains[i] = variances_[i] > 0 ? gain : 0;
        }
    }

    void refit() {
        set_gains();
        amplitude_sums::match(blocks_);
        average(blocks_.squares, powers_);
        average(blocks_.matches, blocks_.matches);
        const float floor = noise_floor_;
        const float per_noise = 1 / (kLocalNoiseSnr * floor + 1e-37F);
        for (size_t i = 0; i < blocks_.size(); ++i) {
            const float amplitude = std::max(0.0F, blocks_.matches[i]);
            const float local =
                std::max(powers_[i] - amplitude * amplitude, kLeastNoise * powers_[i]);
            const float snr = amplitude * amplitude * per_noise;
            blocks_.amplitudes[i] = amplitude;
            variances_[i] = local + (floor - local) / (1 + snr * snr);
        }
    }

    size_t reach_;
    bool fit_centre_;
    amplitude_sums::Blocks blocks_;
    MovingSums moving_;
    std::vector<Fit> fits_;
    std::vector<float> weights_, powers_, variances_, spreads_, fourths_;
    std::vector<double> recent_noise_, sorted_noise_;
    size_t noise_measurements_ = 0;
    float noise_floor_ = 0;
};

AmplitudeTracker::AmplitudeTracker(size_t reach, bool fit_centre)
    : passes_(std::make_unique<Passes>(reach, fit_centre)) {
    require(reach >= 1, "the tracker's reach must be at least a block");
}

AmplitudeTracker::AmplitudeTracker(const AmplitudeTracker& other)
    : passes_(std::make_unique<Passes>(*other.passes_)) {}

AmplitudeTracker& AmplitudeTracker::operator=(const AmplitudeTracker& other) {
    if (this != &other) *passes_ = *other.passes_;
    return *this;
}

AmplitudeTracker::~AmplitudeTracker() = default;

const std::vector<AmplitudeTracker::Fit>& AmplitudeTracker::estimate(Span<const float> values,
                                                                     Span<const float> known,
                                                                     Span<float> llrs) {
    require(llrs.size() == values.size() && (known.empty() || known.size() == values.size()),
            "the tracker's inputs and output must be equally long");
    return passes_->estimate(values, known, llrs);
}

void AmplitudeTracker::restart() {
    passes_->restart();
}

}  // namespace gr::fsofec
