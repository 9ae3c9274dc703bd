#pragma once

#include <unsupported/Eigen/FFT>

#include "modem/clock/clock_line.h"
#include "modem/common/history.h"

namespace gr::fsofec {

/// Looks for the clock line further from the stated rate than its tracker reaches.
class RateSearch {
public:
    /// Offsets are shares of the stated symbol rate.
    struct Line {
        /// Noise passes x with a probability of exp(-x) at each offset.
        double significance;
        double peak;
        /// Wander spreads the line into sidebands, around this.
        double centre;
        double spread;
        /// The signal is too short for any line to be significant.
        bool is_brief;
    };

    /// It looks at up to `symbols` at a time.
    RateSearch(double samples_per_symbol, double max_offset, size_t symbols);

    Line find(const History<float>& samples, int64_t begin, int64_t end);

private:
    ClockLine line_;
    double offset_per_bin_;
    int64_t reach_;
    std::vector<std::complex<double>> blocks_;
    std::vector<std::complex<double>> spectrum_;
    Eigen::FFT<double> fft_;
};

}  // namespace gr::fsofec
