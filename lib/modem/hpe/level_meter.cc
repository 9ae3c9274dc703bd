#include "modem/hpe/level_meter.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::fsofec::hpe {
namespace {

constexpr int64_t kReachBlocks = 5;
constexpr double kSignificance = 5;
constexpr double kMemory = 31.0 / 32;
// No slot is trusted as if the background were below this share of a pulse's noise, or height.
constexpr double kLeastNoise = 1e-3;
// Beyond this, a pulse's noise is more likely that of its timing or its laser.
constexpr double kMostPhotons = 100;

double mean_of(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// Keeps of the slow and of the quick changes as much as stands out from `noise`, a variance.
void denoise(std::vector<double>& values, double noise, std::vector<double>& smooth) {
    const auto count = static_cast<int64_t>(values.size());
    const double mean = mean_of(values);
    double slow = 1e-300;
    double quick = 1e-300;
    smooth.resize(count);
    for (int64_t i = 0; i < count; ++i) {
        double sum = 0;
        double weights = 0;
        for (int64_t j = std::max<int64_t>(0, i - kReachBlocks + 1);
             j < std::min(count, i + kReachBlocks); ++j) {
            const auto weight = static_cast<double>(kReachBlocks - std::abs(i - j));
            sum += weight * values[j];
            weights += weight;
        }
        smooth[i] = sum / weights;
        slow += (smooth[i] - mean) * (smooth[i] - mean);
        quick += (values[i] - smooth[i]) * (values[i] - smooth[i]);
    }
    const double all_noise = noise * static_cast<double>(count);
    const double slow_share = std::max(0.0, 1 - all_noise / kReachBlocks / slow);
    const double quick_share = std::max(0.0, 1 - all_noise / quick);
    for (int64_t i = 0; i < count; ++i) {
        values[i] = mean + slow_share * (smooth[i] - mean) + quick_share * (values[i] - smooth[i]);
    }
}

/// Sums of the first three powers.
struct Powers {
    void add(double value) {
        count += 1;
        first += value;
        second += value * value;
        third += value * value * value;
    }
    double mean() const { return first / count; }
    double variance() const { return count > 1 ? (second - first * mean()) / (count - 1) : 0; }
    double skew() const {
        return count > 0 ? third - mean() * (3 * second - 2 * first * mean()) : 0;
    }

    double count = 0;
    double first = 0;
    double second = 0;
    double third = 0;
};

/// A variance from the steps between values, which fading hardly enters.
struct Steps {
    void add(double value) {
        squares += count++ > 0 ? (value - last) * (value - last) : 0;
        last = value;
    }
    double variance() const {
        return count > 1 ? squares / static_cast<double>(2 * (count - 1)) : 0;
    }

    size_t count = 0;
    double last = 0;
    double squares = 0;
};

}  // namespace

// A slow detector spills pulses into the first and the last guard slot.
size_t LevelMeter::spoiled_guards(Span<const float> slots) {
    const size_t guards = period_ - order_;
    Powers edges;
    Powers middle;
    for (size_t start = order_; start < slots.size(); start += period_) {
        for (size_t i = 0; i < guards; ++i) {
            (i == 0 || i + 1 == guards ? edges : middle).add(slots[start + i]);
        }
    }
    if (middle.count < 2) return 0;
    const double doubt =
        std::sqrt(edges.variance() / edges.count + middle.variance() / middle.count);
    const double surplus = edges.mean() - middle.mean();
    // Their neighbours do the same to all slots, which is like noise.
    spill_variance_ =
        std::max(0.0, edges.variance() - middle.variance()) * 2 / static_cast<double>(guards);
    if (surplus > 3 * doubt) return 1;
    spill_variance_ = 0;
    return 0;
}

void LevelMeter::measure(Span<const float> slots) {
    const size_t symbols = slots.size() / period_;
    const size_t blocks = std::max<size_t>(1, symbols / kBlockSymbols);
    const size_t guards = period_ - order_;
    const size_t spoiled = spoiled_guards(slots);
    const auto dark_slots = static_cast<double>(guards - 2 * spoiled);
    amplitudes_.assign(blocks, 0);
    backgrounds_.assign(blocks, 0);
    ShotNoise shot;
    double scatter = 0;
    Steps totals;
    Steps darks;
    double last_tail = 0;
    for (size_t block = 0; block < blocks && symbols > 0; ++block) {
        const size_t first = block * kBlockSymbols;
        const size_t end = block + 1 < blocks ? first + kBlockSymbols : symbols;
        Powers dark;
        Powers middle;
        for (size_t symbol = first; symbol < end; ++symbol) {
            const float* guard = &slots[symbol * period_ + order_];
            const double light = std::accumulate(guard - order_, guard + guards, 0.0F);
            const double before = dark.first;
            for (size_t i = spoiled; i + spoiled < guards; ++i) dark.add(guard[i]);
            for (size_t i = 1; i + 1 < guards; ++i) middle.add(guard[i]);
            // From the middle of one guard to that of the next, a pulse is all within.
            const double tail = std::accumulate(guard + (guards + 1) / 2, guard + guards, 0.0F);
            if (symbol > 0) totals.add(last_tail + light - tail);
            darks.add(dark.first - before);
            last_tail = tail;
            amplitudes_[block] += light / static_cast<double>(end - first);
        }
        backgrounds_[block] = dark.mean();
        scatter += dark.variance() * dark.count;
        shot.guard_slots += middle.count;
        shot.second += middle.variance() * middle.count;
        shot.third += middle.skew();
    }
    const auto count = static_cast<double>(std::max<size_t>(symbols, 1));
    const auto period = static_cast<double>(period_);
    // So many times the dark slots make a symbol.
    const double scale = period / dark_slots;
    const double dark_variance = scale * darks.variance();
    variance_ = std::max(0.0, scatter / (count * dark_slots));
    off_level_ = mean_of(backgrounds_);
    amplitude_ = std::max(0.0, mean_of(amplitudes_) - period * off_level_);
    shows_pulses_ = amplitude_ * std::sqrt(count) >
                    kSignificance * std::sqrt(totals.variance() + (scale - 2) * dark_variance) +
                        1e-3 * std::fabs(off_level_);
    denoise(backgrounds_, darks.variance() / (dark_slots * dark_slots * kBlockSymbols), smooth_);
    for (size_t block = 0; block < blocks; ++block)
        amplitudes_[block] -= period * backgrounds_[block];
    denoise(amplitudes_, totals.variance() / kBlockSymbols, smooth_);
    if (!shows_pulses_) return;
    const double doubt = 4 * (std::pow(totals.variance(), 2) + std::pow(dark_variance, 2)) / count;
    const double trust = amplitude_ / (doubt + 1e-12 * std::pow(amplitude_, 4));
    shot.weights = trust * amplitude_;
    shot.excess = trust * (totals.variance() - dark_variance);
    update_photon_size(shot);
}

void LevelMeter::update_photon_size(const ShotNoise& frame) {
    for (const auto sum : {&ShotNoise::weights, &ShotNoise::excess, &ShotNoise::guard_slots,
                           &ShotNoise::second, &ShotNoise::third}) {
        shot_.*sum = kMemory * shot_.*sum + frame.*sum;
    }
    const double by_variance = shot_.excess / shot_.weights;
    const double its_error = 1 / std::sqrt(shot_.weights);
    // Thermal noise dilutes the skew, so the variance counts wherever it says clearly more.
    const double by_skew = shot_.second > 0 ? shot_.third / shot_.second : 0;
    const double skew_error = std::sqrt(6 * shot_.second) / std::max(shot_.guard_slots, 1.0);
    photon_size_ = std::max({0.0, by_skew, by_variance - 2 * its_error});
    sure_photon_size_ = by_skew > kSignificance * skew_error ? by_skew : 0;
    if (by_variance > kSignificance * its_error && by_variance - 2 * its_error > by_skew) {
        photon_size_ = sure_photon_size_ = by_variance;
    }
}

double LevelMeter::amplitude(size_t symbol) const {
    return std::max(0.0, amplitudes_[std::min(symbol / kBlockSymbols, amplitudes_.size() - 1)]);
}

double LevelMeter::photon_size() const {
    if (counts_photons_) return 1;
    return sure_photon_size_ * kMostPhotons * static_cast<double>(copies_) > amplitude_
               ? sure_photon_size_
               : 0;
}

// This is exact for Gaussian noise, where it is A / variance, and for Poisson counts, where it is
// log(1 + signal / background). Between them the variance is taken to grow in step with the level.
double LevelMeter::slope(double amplitude) const {
    const double least = kLeastNoise * amplitude_ * std::max(photon_size_, amplitude_ * 0.1);
    const double variance = std::max({variance_ + spill_variance_, least, 1e-60});
    const double growth = photon_size_ * amplitude / variance;
    return amplitude / variance * (growth > 1e-6 ? std::log1p(growth) / growth : 1);
}

}  // namespace gr::fsofec::hpe
