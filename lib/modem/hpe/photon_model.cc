#include "modem/hpe/photon_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::fsofec::hpe {
namespace {

// No photon is trusted as if the background were below this share of the signal.
constexpr double kLeastBackground = 1e-3;
constexpr double kLeastDeadTime = 0.03;
constexpr size_t kFramesAFit = 16;
constexpr size_t kPhotonsAFit = 12000;
// In nats: less is chance, and more means that the light has changed.
constexpr double kWorthAStep = 1.5;
constexpr double kSurprise = 30;

/// One of the shape's numbers, with its range and its finest step.
struct Knob {
    double PulseShape::*value;
    double least;
    double most;
    double step;
};

// The clock is only right to an eighth of a slot on very narrow pulses, so the width has a floor.
constexpr std::array<Knob, 4> kKnobs{{{&PulseShape::offset, -0.5, 0.5, 0.005},
                                      {&PulseShape::jitter, 0.005, 0.5, 0.005},
                                      {&PulseShape::width, 0.4, 1, 0.01},
                                      {&PulseShape::gain, 0.5, 20, 0.04}}};

/// The integral of the normal distribution function.
double ramp(double x) {
    return x * std::erfc(-x * M_SQRT1_2) / 2 + std::exp(-x * x / 2) / std::sqrt(2 * M_PI);
}

}  // namespace

// Without dead time the shortest gaps are spread evenly from 0, and with it from there.
void PhotonModel::measure_dead_time(Span<const double> times) {
    if (times.size() < 1000) return;
    gaps_.clear();
    for (size_t i = 1; i < times.size(); ++i) {
        gaps_.push_back(static_cast<float>(times[i] - times[i - 1]));
    }
    const auto fiftieth = gaps_.begin() + static_cast<ptrdiff_t>(gaps_.size() / 50);
    const auto hundredth = gaps_.begin() + static_cast<ptrdiff_t>(gaps_.size() / 100);
    std::nth_element(gaps_.begin(), fiftieth, gaps_.end());
    std::nth_element(gaps_.begin(), hundredth, fiftieth);
    const double dead =
        std::max(2 * *hundredth - *fiftieth, *std::min_element(gaps_.begin(), hundredth));
    shape_.dead_time = dead > std::max<double>(kLeastDeadTime, *fiftieth - *hundredth) ? dead : 0;
    const double rate =
        static_cast<double>(times.size()) / (times[times.size() - 1] - times[0] + 1);
    live_share_ = std::max(0.05, 1 - rate * shape_.dead_time);
}

void PhotonModel::sort_into_symbols(Span<const double> times, double start, size_t symbols) {
    const auto period = static_cast<double>(format_.symbol_slots());
    const double lead = static_cast<double>(format_.guard_slots()) / 2;
    photons_.clear();
    dead_.clear();
    first_photon_.clear();
    first_dead_.clear();
    const double* next = std::lower_bound(times.begin(), times.end(), start - lead);
    double dead_until = next > times.begin() ? next[-1] + shape_.dead_time : start - lead;
    for (size_t symbol = 0; symbol <= symbols; ++symbol) {
        first_photon_.push_back(photons_.size());
        first_dead_.push_back(dead_.size());
        for (size_t copy = 0; symbol < symbols && copy < format_.repeat();
             ++copy, start += period) {
            const auto add_dead = [&](double from) {
                const double until = std::min(dead_until - start, period - lead);
                if (shape_.dead_time == 0 || until <= from) return;
                dead_.push_back({static_cast<float>(from), static_cast<float>(until)});
            };
            add_dead(-lead);
            for (; next < times.end() && *next < start + period - lead; ++next) {
                photons_.push_back(static_cast<float>(*next - start));
                const double from = std::max(*next, dead_until) - start;
                dead_until = *next + shape_.dead_time;
                add_dead(from);
            }
        }
    }
}

void PhotonModel::tabulate(const PulseShape& shape) {
    for (size_t i = 0; i < share_before_.size(); ++i) {
        const double time = (static_cast<double>(i) / kSteps - kReach / 2.0) / shape.jitter;
        const double half = shape.width / 2 / shape.jitter;
        share_before_[i] = static_cast<float>((ramp(time + half) - ramp(time - half)) / (2 * half));
    }
    for (size_t i = 0; i + 1 < density_.size(); ++i) {
        density_[i] = std::max(0.0F, share_before_[i + 1] - share_before_[i]) * kSteps;
    }
}

void PhotonModel::set_levels(const PulseShape& shape, double signal, double background) {
    signal *= shape.gain;
    const double ratio =
        signal / std::max({background / live_share_, kLeastBackground * signal, 1e-30});
    signal_ = static_cast<float>(signal / static_cast<double>(format_.repeat()));
    for (size_t i = 0; i < density_.size(); ++i) {
        evidence_[i] =
            density_[i] > 1e-6F ? std::log1p(static_cast<float>(ratio) * density_[i]) : 0;
    }
}

void PhotonModel::add_symbol(size_t symbol, const PulseShape& shape, Span<float> llrs) const {
    const auto order = static_cast<int>(llrs.size());
    constexpr int kTableSteps = kSteps;
    constexpr int kTableEnd = kSteps * kReach;
    // A time as a place in the table of slot 0, which starts a slot earlier. The bias keeps it
    // positive, so that it is rounded down.
    constexpr int kBias = 64;
    const auto shift = static_cast<float>(1 + kBias - shape.offset);
    const auto place_of = [shift](float time) { return static_cast<int>((time + shift) * kSteps); };
    for (size_t i = first_photon_[symbol]; i < first_photon_[symbol + 1]; ++i) {
        const int place = place_of(photons_[i]);
        const int last = place / kTableSteps - kBias;
        for (int slot = std::max(0, last - 2); slot <= std::min(last, order - 1); ++slot) {
            llrs[slot] += evidence_[place - (slot + kBias) * kTableSteps];
        }
    }
    for (size_t i = first_dead_[symbol]; i < first_dead_[symbol + 1]; ++i) {
        const int from = place_of(dead_[i].start) - kBias * kTableSteps;
        const int until = place_of(dead_[i].end) - kBias * kTableSteps;
        for (int slot = std::max(0, from / kTableSteps - 2);
             slot <= std::min(until / kTableSteps, order - 1); ++slot) {
            llrs[slot] +=
                signal_ * (share_before_[std::clamp(until - slot * kTableSteps, 0, kTableEnd)] -
                           share_before_[std::clamp(from - slot * kTableSteps, 0, kTableEnd)]);
        }
    }
}

double PhotonModel::likelihood(const PulseShape& shape, const LevelMeter& levels) {
    tabulate(shape);
    set_levels(shape, levels.mean_amplitude(), levels.off_level());
    double sum = 0;
    for (size_t symbol = 0; symbol + 1 < first_photon_.size();
         symbol += 1 + photons_.size() / kPhotonsAFit) {
        row_.assign(format_.order(), 0);
        add_symbol(symbol, shape, row_);
        const float most = *std::max_element(row_.begin(), row_.end());
        const float empty = std::exp(-most);
        float odds = 0;
        for (const float llr : row_) odds += llr > 0 ? std::exp(llr - most) : empty;
        sum += most + std::log(odds) - shape.gain * levels.mean_amplitude();
    }
    return sum;
}

double PhotonModel::improve(double stride, const LevelMeter& levels) {
    const double at_first = likelihood(shape_, levels);
    double best = at_first;
    for (const Knob& knob : kKnobs) {
        if (knob.value == &PulseShape::gain && shape_.dead_time == 0) {
            shape_.gain = 1;
            continue;
        }
        const double start = shape_.*knob.value;
        for (const double step : {stride * knob.step, -stride * knob.step}) {
            for (PulseShape tried = shape_;; shape_ = tried) {
                double& value = tried.*knob.value;
                value = std::clamp(value + step, knob.least, knob.most);
                if (value == shape_.*knob.value) break;
                const double own = likelihood(tried, levels);
                if (!(own > best + kWorthAStep)) break;
                best = own;
            }
            if (shape_.*knob.value != start) break;
        }
    }
    return best - at_first;
}

void PhotonModel::weigh(Span<const double> times, double start, size_t symbols,
                        const LevelMeter& levels, bool has_light, Span<float> llrs) {
    // The first frame may have light only at its end, so the second is fitted too.
    const bool fits = has_light && (frames_ < 2 || frames_ % kFramesAFit == 0);
    if (fits) measure_dead_time(times);
    sort_into_symbols(times, start, symbols);
    if (fits && (frames_ == 0 || improve(1, levels) > kSurprise)) {
        for (const double stride : {12, 12, 4, 4, 1}) improve(stride, levels);
    }
    frames_ += has_light ? 1 : 0;
    tabulate(shape_);
    std::fill(llrs.begin(), llrs.end(), 0);
    double signal = -1;
    for (size_t symbol = 0; symbol < symbols; ++symbol) {
        if (std::fabs(levels.amplitude(symbol) - signal) > 0.04 * signal) {
            signal = levels.amplitude(symbol);
            set_levels(shape_, signal, levels.off_level());
        }
        add_symbol(symbol, shape_, llrs.row(symbol, format_.order()));
    }
}

}  // namespace gr::fsofec::hpe
