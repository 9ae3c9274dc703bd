#pragma once

#include "modem/common/history.h"

namespace gr::fsofec {

/// Reads a band-limited stream at any times, through a Kaiser-windowed sinc.
class Interpolator {
public:
    /// `step` is the usual distance between readings, in samples. Frequencies up to `bandwidth`,
    /// in cycles a sample, are kept, and whatever would be folded onto them is removed.
    Interpolator(double step, double bandwidth);

    /// A reading uses the samples that are at most this far from it.
    int64_t reach() const { return static_cast<int64_t>(taps_ / 2 + 1); }
    /// Reading i is at `origin + first + i * step`.
    void read(const History<float>& samples, int64_t origin, double first, double step,
              Span<float> readings) const;

private:
    size_t taps_;
    size_t phases_;
    std::vector<float> weights_;  // A row for each phase, from 0 to a whole sample.
};

}  // namespace gr::fsofec
