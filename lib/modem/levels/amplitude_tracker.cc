#include <gnuradio/fsofec/modem/amplitude_tracker.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "modem/levels/amplitude_sums.h"
#include "require.h"

namespace gr::fsofec {
namespace {

constexpr size_t kBlock = AmplitudeTracker::kBlock;
constexpr size_t kBlocksPerNoiseMeasurement = 256;
constexpr size_t kNoiseMeasurementsKept = 64;
constexpr int kRounds = 2;
// At this ratio of amplitude to noise, in power, the local noise counts as much as the floor.
constexpr double kLocalNoiseSnr = 5;
constexpr double kLeastNoise = 1e-7;

/// The noise in blocks whose amplitudes differ, or NaN if all are flat. In each, the mean power is
/// a^2 + s^2, and (3 m2^2 - m4) / 2 is a^4. Dim blocks weigh most: their noise matters most, and
/// fading within them adds least to it.
double moment_noise(Span<const float> values, const double* power_sums, const double* counts) {
    double blocks = 0;
    double power = 0;
    double power_squared = 0;
    double fourth_power = 0;
    for (size_t start = 0; start + kBlock <= values.size(); start += kBlock) {
        double m2 = 0;
        double m4 = 0;
        amplitude_sums::moments(&values[start], m2, m4);
        if (m2 == 0) continue;
        const double unbiased_square = (kBlock * m2 * m2 - m4) / (kBlock - 1);
        const double dimness = counts[start / kBlock] / power_sums[start / kBlock];
        const double weight = dimness * dimness * dimness;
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

}  // namespace

AmplitudeTracker::AmplitudeTracker(size_t reach, bool fit_centre)
    : reach_(reach), fit_centre_(fit_centre) {
    require(reach >= 1, "the tracker's reach must be at least a block");
}

void AmplitudeTracker::smooth(std::vector<double>& sums) {
    running_.resize(sums.size() + 1);
    for (const size_t before : {reach_ / 2, (reach_ - 1) / 2}) {
        std::partial_sum(sums.begin(), sums.end(), running_.begin() + 1);
        for (size_t i = 0; i < sums.size(); ++i) {
            sums[i] = running_[std::min(i + reach_ - before, sums.size())] -
                      running_[i - std::min(i, before)];
        }
    }
}

void AmplitudeTracker::shift_centres(Span<float> values) {
    if (fit_centre_) smooth(offsets_);
    shifts_.resize(fits_.size());
    for (size_t block = 0; block < fits_.size(); ++block) {
        shifts_[block] = static_cast<float>(fit_centre_ ? offsets_[block] / counts_[block] : 0);
        fits_[block].centre += shifts_[block];
    }
    amplitude_sums::shift(values, shifts_.data(), powers_.data());
    smooth(powers_);
}

void AmplitudeTracker::measure_noise_floor(Span<const float> values) {
    if (fits_.empty()) return;
    const size_t parts = std::max<size_t>(1, fits_.size() / kBlocksPerNoiseMeasurement);
    const size_t length = values.size() / parts / kBlock * kBlock;
    for (size_t part = 0; part < parts; ++part) {
        const size_t first = part * length / kBlock;
        const double noise =
            moment_noise(values.row(part, length), &powers_[first], &counts_[first]);
        if (!std::isfinite(noise)) continue;
        recent_noise_.resize(std::min(noise_measurements_ + 1, kNoiseMeasurementsKept));
        recent_noise_[noise_measurements_++ % kNoiseMeasurementsKept] = noise;
    }
    if (recent_noise_.empty()) return;
    sorted_noise_ = recent_noise_;
    const auto median = sorted_noise_.begin() + static_cast<ptrdiff_t>(sorted_noise_.size() / 2);
    std::nth_element(sorted_noise_.begin(), median, sorted_noise_.end());
    noise_floor_ = *median;
}

void AmplitudeTracker::refit(Span<float> values, Span<const float> known) {
    amplitude_sums::match(values, known.empty() ? nullptr : known.data(), fits_.data(),
                          matches_.data(), offsets_.data());
    smooth(matches_);
    for (size_t block = 0; block < fits_.size(); ++block) {
        const double power = powers_[block] / counts_[block];
        const double amplitude = std::max(0.0, matches_[block] / counts_[block]);
        const double local = std::max(power - amplitude * amplitude, kLeastNoise * power);
        const double snr = amplitude * amplitude / (kLocalNoiseSnr * noise_floor_ + 1e-60);
        const double floor_share = 1 / (1 + snr * snr);
        fits_[block].amplitude = static_cast<float>(amplitude);
        fits_[block].variance = static_cast<float>(local + floor_share * (noise_floor_ - local));
    }
}

const std::vector<AmplitudeTracker::Fit>& AmplitudeTracker::estimate(Span<const float> values,
                                                                     Span<const float> known,
                                                                     Span<float> llrs) {
    require(llrs.size() == values.size() && (known.empty() || known.size() == values.size()),
            "the tracker's inputs and output must be equally long");
    const size_t blocks = (values.size() + kBlock - 1) / kBlock;
    // Taking out the first value leaves floats their precision at any offset.
    const float first = fit_centre_ && !values.empty() ? values[0] : 0;
    fits_.assign(blocks, {first, 0, 0});
    for (auto* sums : {&counts_, &powers_, &matches_, &offsets_}) sums->resize(blocks);
    amplitude_sums::subtract(values, first, llrs.data(), offsets_.data());
    for (size_t block = 0; block < blocks; ++block) {
        counts_[block] = static_cast<double>(std::min(kBlock, values.size() - block * kBlock));
    }
    smooth(counts_);
    shift_centres(llrs);
    measure_noise_floor(llrs);
    for (size_t block = 0; block < blocks; ++block) {
        const double signal = std::max(0.0, powers_[block] / counts_[block] - noise_floor_);
        fits_[block].amplitude = static_cast<float>(std::sqrt(signal));
        fits_[block].variance = static_cast<float>(noise_floor_);
    }
    for (int round = 0; round < kRounds; ++round) {
        if (round > 0 && fit_centre_) shift_centres(llrs);
        refit(llrs, known);
    }
    amplitude_sums::to_llrs(llrs, fits_.data());
    return fits_;
}

}  // namespace gr::fsofec
