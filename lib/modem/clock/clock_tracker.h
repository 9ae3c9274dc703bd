#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "modem/clock/frequency_bins.h"

namespace gr::fsofec {

/// Follows the phase and frequency of the clock line from windows of its block measurements.
class ClockTracker {
public:
    /// A window has 2 * `half_window` blocks, and windows are `hop` blocks apart. Frequencies are
    /// in cycles a block.
    ClockTracker(size_t half_window, size_t hop, double max_frequency);

    /// The unwrapped phase, in cycles, at the centre of the next window. While the clock is
    /// `wandering`, no steady frequency fits, and it is searched for less often.
    double next_phase(const std::complex<double>* window, bool wandering);

    /// The last few dozen windows have all shown the clock where it was expected.
    bool is_steady() const { return streak_ >= 24; }
    bool is_locked() const { return was_locked_; }
    double frequency() const { return frequency_; }
    /// The mean over all the windows that showed a clock; NaN if none has.
    double mean_frequency() const;
    double locked_fraction() const;

private:
    std::complex<double> sum_at(double frequency) const;
    void update_frequency(double energy);

    double hop_;
    double bin_width_;
    std::vector<double> weights_;
    std::vector<std::complex<double>> weighted_;
    FrequencyBins bins_;
    std::vector<double> spectrum_;
    double frequency_ = 0;
    double phase_ = 0;
    bool was_locked_ = false;
    double windows_ = 0;
    double locked_windows_ = 0;
    double steady_hops_ = 0;
    double steady_advance_ = 0;
    double recent_hops_ = 0;
    double recent_advance_ = 0;
    double coasted_hops_ = 0;
    double coasted_advance_ = 0;
    uint64_t streak_ = 0;
};

}  // namespace gr::fsofec
