#include "modem/mimo/frame_search.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "modem/mimo/pulse.h"

namespace gr::fsofec::mimo {
namespace {

constexpr size_t kMaxSkew = 128;
// Noise has a score of 1 on average, and reaches this in about one search of 200.
constexpr double kLeastScore = 18;
// A channel's best skew counts if it has so many times the energy of the average one.
constexpr double kLeastContrast = 3;
// If the last mode is dark, only this tells that it was not the first.
constexpr double kFirstModeBonus = 0.01;

size_t power_of_two(size_t least) {
    size_t size = 1;
    while (size < least) size *= 2;
    return size;
}

template <class T>
size_t index_of_max(const std::vector<T>& values) {
    return std::max_element(values.begin(), values.end()) - values.begin();
}

float power(Complex value) {
    return value.real() * value.real() + value.imag() * value.imag();
}

}  // namespace

FrameSearch::FrameSearch(const Format& format, size_t channels, double samples_per_symbol,
                         MatchedFilter& filter)
    : format_(format),
      channels_(channels),
      samples_per_symbol_(samples_per_symbol),
      filter_(filter),
      max_skew_(format.modes() > 1 ? std::min(kMaxSkew, format.mode_delay() / 2 - 1) : kMaxSkew),
      span_(format.training() + format.spread()),
      training_(std::min<size_t>(2, format.channels())),
      indices_(first_indices(format.length() + span_ + 2 * max_skew_ + 1)),
      symbols_(channels, indices_.size()) {
    for (size_t p = 0; p < training_.size(); ++p) {
        for (size_t i = 0; i < format.training(); ++i) training_[p].push_back(format.known(p, i));
    }
    std::vector<Complex> steps(span_);
    for (size_t c = 0; c < format.channels(); ++c) {
        const auto& symbols = training_[c % 2];
        for (size_t i = 0; i + 1 < symbols.size(); ++i) {
            steps[c / 2 * format.mode_delay() + i] += symbols[i + 1] * std::conj(symbols[i]);
        }
    }
    for (const Complex step : steps) steps_energy_ += power(step);
    steps_spectrum_ = fft_.forward(steps, power_of_two(format.length() + span_));
}

Timing FrameSearch::timing_at(double start) const {
    return {std::vector<double>(channels_, start), samples_per_symbol_, 0};
}

void FrameSearch::sample(const Timing& timing, double shift, size_t symbols) {
    filter_.open(timing, symbols);
    filter_.sample(timing, shift, {indices_.data(), symbols}, symbols_);
    for (const Row& row : symbols_.all()) normalize(row, symbols);
}

std::optional<Timing> FrameSearch::find(double first) {
    const auto anchor = detect(first);
    if (!anchor) return {};
    const Timing timing = locate(*anchor);
    const double frame = format_.length() * samples_per_symbol_;
    const double frames_late = std::floor((timing.median_start() - first) / frame);
    if (frames_late == 0) return timing;
    return locate(timing.median_start() - std::copysign(frame, frames_late));
}

/// The step from one symbol to the next survives any frequency offset and any mixing. The result
/// may be off by whole mode delays.
std::optional<double> FrameSearch::detect(double first) {
    const size_t length = format_.length() + span_;
    double best_score = 0;
    double best_offset = 0;
    std::vector<double> energy(length + 1);
    const auto scan = [&](const std::vector<Complex>& steps, double shift) {
        for (size_t i = 0; i < length; ++i) energy[i + 1] = energy[i] + power(steps[i]);
        if (energy[length] == 0) return;
        const double floor = 1e-3 * energy[length] * span_ / length;
        const auto sums = fft_.slide(fft_.forward(steps, steps_spectrum_.size()), steps_spectrum_);
        for (size_t i = 0; i < format_.length(); ++i) {
            const double local = (energy[i + span_] - energy[i] + floor) / span_;
            const double score = power(sums[i]) / (steps_energy_ * local);
            if (score <= best_score) continue;
            best_score = score;
            best_offset = i + shift;
        }
    };
    for (const double shift : {0.0, 0.5}) {
        sample(timing_at(first), shift, length + 1);
        // The sum of all modes is the most sensitive, but needs them to be aligned.
        std::vector<Complex> all(length);
        for (size_t mode = 0; 2 * mode < channels_; ++mode) {
            std::vector<Complex> steps(length);
            for (size_t k = 2 * mode; k < std::min(2 * mode + 2, channels_); ++k) {
                const Row row = symbols_[k];
                for (size_t i = 0; i < length; ++i)
                    steps[i] += times(row[i + 1], std::conj(row[i]));
            }
            for (size_t i = 0; i < length; ++i) all[i] += steps[i];
            scan(steps, shift);
        }
        scan(all, shift);
    }
    best_correlation_ = std::max(best_correlation_, std::sqrt(best_score / span_));
    if (best_score < kLeastScore) return {};
    return first + best_offset * samples_per_symbol_;
}

/// Without its symbols, the training is a tone.
double FrameSearch::frequency_at(double anchor) {
    sample(timing_at(anchor), 0, span_);
    const size_t size = power_of_two(2 * format_.training());
    std::vector<double> spectrum(size);
    std::vector<Complex> tone(format_.training());
    for (const Row& row : symbols_.all()) {
        for (size_t c = 0; c < format_.channels(); ++c) {
            for (size_t i = 0; i < tone.size(); ++i) {
                tone[i] =
                    times(row[c / 2 * format_.mode_delay() + i], std::conj(training_[c % 2][i]));
            }
            const auto bins = fft_.forward(tone, size);
            for (size_t i = 0; i < size; ++i) spectrum[i] += power(bins[i]);
        }
    }
    const size_t peak = index_of_max(spectrum);
    const double below = std::sqrt(spectrum[(peak + size - 1) % size]);
    const double above = std::sqrt(spectrum[(peak + 1) % size]);
    const double curvature = 2 * std::sqrt(spectrum[peak]) - below - above;
    const double bin = peak + (curvature > 0 ? (above - below) / (2 * curvature) : 0);
    return std::remainder(bin / size, 1) / samples_per_symbol_;
}

/// For each channel, at every half symbol.
std::vector<std::vector<float>> FrameSearch::training_energy(const Timing& timing, size_t offsets) {
    const size_t length = offsets + format_.training();
    const size_t size = power_of_two(length);
    Streams patterns;
    for (const auto& symbols : training_) patterns.push_back(fft_.forward(symbols, size));
    std::vector<std::vector<float>> energy(channels_, std::vector<float>(2 * offsets));
    std::vector<Complex> signal(length);
    for (size_t half = 0; half < 2; ++half) {
        sample(timing, half / 2.0, length);
        for (size_t k = 0; k < channels_; ++k) {
            symbols_[k].write(signal);
            const auto spectrum = fft_.forward(signal, size);
            for (const auto& pattern : patterns) {
                const auto sums = fft_.slide(spectrum, pattern);
                for (size_t i = 0; i < offsets; ++i) energy[k][2 * i + half] += power(sums[i]);
            }
        }
    }
    return energy;
}

/// Each mode leaves a peak, a mode delay after the last. This finds each channel's skew against
/// that comb, and then which tooth is the first mode's.
Timing FrameSearch::locate(double anchor) {
    const size_t modes = format_.modes();
    const size_t tooth_gap = 2 * format_.mode_delay();
    Timing timing = timing_at(anchor);
    timing.frequency = frequency_at(anchor);
    timing.advance(-static_cast<double>(format_.spread() + max_skew_));
    const auto energy = training_energy(timing, 3 * format_.spread() + 2 * max_skew_ + 1);

    std::vector<double> teeth(3 * modes - 2);
    for (size_t k = 0; k < channels_; ++k) {
        std::vector<double> skews(4 * max_skew_ + 1);
        for (size_t i = 0; i < skews.size(); ++i) {
            for (size_t j = 0; j < teeth.size(); ++j) skews[i] += energy[k][i + j * tooth_gap];
        }
        size_t skew = index_of_max(skews);
        const double mean = std::accumulate(skews.begin(), skews.end(), 0.0) / skews.size();
        if (skews[skew] <= kLeastContrast * mean) skew = 2 * max_skew_;
        timing.starts[k] += skew / 2.0 * samples_per_symbol_;
        for (size_t j = 0; j < teeth.size(); ++j) teeth[j] += energy[k][skew + j * tooth_gap];
    }
    std::vector<double> combs(2 * modes - 1);
    for (size_t j = 0; j < combs.size(); ++j) {
        combs[j] = std::accumulate(&teeth[j], &teeth[j] + modes, kFirstModeBonus * teeth[j]);
    }
    timing.advance(static_cast<double>(index_of_max(combs) * format_.mode_delay()));
    return timing;
}

}  // namespace gr::fsofec::mimo
