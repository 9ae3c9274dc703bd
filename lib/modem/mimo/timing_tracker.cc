#include "modem/mimo/timing_tracker.h"

#include <algorithm>
#include <cmath>

namespace gr::fsofec::mimo {
namespace {

constexpr double kGate = 0.25;
// (late - early) / (late + early) for each symbol of delay, on a raised cosine of small roll-off.
constexpr double kGateSlope = 0.87;
constexpr double kMaxClockOffset = 1e-3;

}  // namespace

TimingTracker::TimingTracker(const Format& format, const EqualizerSettings& settings,
                             double samples_per_symbol, MatchedFilter& filter)
    : positions_(format.known_positions()),
      pilot_period_(format.pilot_period()),
      samples_per_symbol_(samples_per_symbol),
      filter_(filter),
      fit_(format, settings.receive_channels, settings.linewidth),
      early_(settings.receive_channels, positions_.size()),
      late_(settings.receive_channels, positions_.size()),
      middle_(settings.receive_channels, positions_.size()) {}

bool TimingTracker::refine(Timing& timing, size_t symbols) {
    const Span<const uint32_t> positions(positions_.data(), fit_.known_before(symbols));
    const size_t count = positions.size();
    filter_.open(timing, symbols);
    filter_.sample(timing, -kGate, positions, early_);
    filter_.sample(timing, kGate, positions, late_);
    std::vector<double> powers(middle_.size());
    for (size_t k = 0; k < middle_.size(); ++k) {
        for (size_t i = 0; i < count; ++i) middle_[k].set(i, early_[k][i] + late_[k][i]);
        powers[k] = normalize(middle_[k], count);
    }
    fit_.fit(middle_, count);

    // A line through the delays: a height for each channel, and one slope.
    double centre = 0;
    for (const uint32_t position : positions) centre += static_cast<double>(position) / count;
    std::vector<double> delays(middle_.size(), NAN);
    double delay_sum = 0;
    double alive = 0;
    double moment = 0;
    double inertia = 0;
    for (size_t k = 0; k < middle_.size(); ++k) {
        if (!fit_.is_alive(k)) continue;
        const double scale = 1 / (kGateSlope * std::sqrt(powers[k]));
        const Row expected = fit_.expected()[k];
        const auto& phasors = fit_.phasors(k);
        double sum = 0;
        for (size_t i = 0; i < count; ++i) {
            const Complex model = times(expected[i], phasors[positions[i] / pilot_period_]);
            const double error = scale * times(late_[k][i] - early_[k][i], std::conj(model)).real();
            const double lever = positions[i] - centre;
            sum += error;
            moment += lever * error;
            inertia += lever * lever * fit_.share(k);
        }
        delays[k] = std::clamp(sum / (count * fit_.share(k)), -0.5, 0.5);
        delay_sum += delays[k];
        ++alive;
    }
    if (alive == 0) return false;

    const double period = std::clamp(timing.period * (1 + moment / inertia),
                                     samples_per_symbol_ * (1 - kMaxClockOffset),
                                     samples_per_symbol_ * (1 + kMaxClockOffset));
    for (size_t k = 0; k < delays.size(); ++k) {
        const double delay = std::isnan(delays[k]) ? delay_sum / alive : delays[k];
        timing.starts[k] += delay * period - centre * (period - timing.period);
    }
    timing.period = period;
    timing.frequency += fit_.frequency() / period;
    return true;
}

}  // namespace gr::fsofec::mimo
