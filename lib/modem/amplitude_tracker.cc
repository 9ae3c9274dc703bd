#include <gnuradio/fsofec/modem/amplitude_tracker.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "modem/fast_tanh.h"
#include "modem/level_estimator.h"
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

Span<float> block_of(Span<float> values, size_t block) {
    return values.subspan(block * kBlock, std::min(kBlock, values.size() - block * kBlock));
}

/// The sum of term(i) for i below `count`, in a form that the compiler can put into SIMD.
template <class Term>
double sum_of(size_t count, Term term) {
    std::array<float, kBlock> terms{};
    for (size_t i = 0; i < count; ++i) terms[i] = term(i);
    for (size_t half = kBlock / 2; half >= 4; half /= 2) {
        for (size_t i = 0; i < half; ++i) terms[i] += terms[i + half];
    }
    return (terms[0] + terms[1]) + (terms[2] + terms[3]);
}

/// The noise in blocks whose amplitudes differ, or NaN if all are flat. In each, the mean power is
/// a^2 + s^2, and (3 m2^2 - m4) / 2 is a^4. Dim blocks weigh most: their noise matters most, and
/// fading within them adds least to it.
double moment_noise(Span<const float> values, const double* power_sums, const double* counts) {
    double blocks = 0;
    double power = 0;
    double power_squared = 0;
    double fourth_power = 0;
    for (size_t start = 0; start + kBlock <= values.size(); start += kBlock) {
        const float* x = &values[start];
        if (std::all_of(x, x + kBlock, [x](float value) { return value == *x; })) continue;
        const double m2 = sum_of(kBlock, [x](size_t i) { return x[i] * x[i]; }) / kBlock;
        const auto unit = static_cast<float>(1 / std::sqrt(m2));
        const double m4 = m2 * m2 / kBlock * sum_of(kBlock, [x, unit](size_t i) {
                              const float square = (x[i] * unit) * (x[i] * unit);
                              return square * square;
                          });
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
    for (size_t block = 0; block < fits_.size(); ++block) {
        const Span<float> x = block_of(values, block);
        const auto shift = static_cast<float>(fit_centre_ ? offsets_[block] / counts_[block] : 0);
        fits_[block].centre += shift;
        for (float& value : x) value -= shift;
        powers_[block] = sum_of(x.size(), [x](size_t i) { return x[i] * x[i]; });
    }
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
    std::array<float, kBlock> soft{};
    for (size_t block = 0; block < fits_.size(); ++block) {
        const Span<float> x = block_of(values, block);
        const Fit fit = fits_[block];
        const float gain = fit.variance > 0 ? fit.amplitude / fit.variance : 0;
        for (size_t i = 0; i < x.size(); ++i) soft[i] = fast_tanh(gain * x[i]);
        for (size_t i = 0; !known.empty() && i < x.size(); ++i) {
            const float sure = known[block * kBlock + i];
            soft[i] = sure + (1 - sure * sure) * soft[i];
        }
        matches_[block] = sum_of(x.size(), [&](size_t i) { return x[i] * soft[i]; });
        offsets_[block] =
            sum_of(x.size(), [&](size_t i) { return x[i] - fit.amplitude * soft[i]; });
    }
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
    std::transform(values.begin(), values.end(), llrs.begin(),
                   [first](float value) { return value - first; });
    fits_.assign(blocks, {first, 0, 0});
    for (auto* sums : {&counts_, &powers_, &matches_, &offsets_}) sums->resize(blocks);
    for (size_t block = 0; block < blocks; ++block) {
        const Span<float> x = block_of(llrs, block);
        counts_[block] = static_cast<double>(x.size());
        offsets_[block] = sum_of(x.size(), [x](size_t i) { return x[i]; });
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
    for (size_t block = 0; block < blocks; ++block) {
        const Fit fit = fits_[block];
        const float gain = fit.variance > 0 ? 2 * fit.amplitude / fit.variance : 0;
        for (float& value : block_of(llrs, block)) value = limited_llr(gain * value);
    }
    return fits_;
}

}  // namespace gr::fsofec
