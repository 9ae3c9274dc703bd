#pragma once

#include <cmath>

#include "modem/common/history.h"
#include "modem/common/vector_sums.h"

namespace gr::fsofec {

/// Larger values are a scope's over-range marks, and their squares would overflow.
constexpr float kLargestSample = 1e12F;

inline bool is_valid_sample(float sample) {
    return std::fabs(sample) <= kLargestSample;
}

inline bool all_valid_samples(Span<const float> samples) {
    return all_within(samples, kLargestSample);
}

/// Takes in raw samples: replaces invalid ones, and averages groups of `decimation`.
class SampleIntake {
public:
    /// The history starts with `lead` copies of the first sample.
    SampleIntake(size_t decimation, size_t lead);

    /// What brings a faster capture down to 8 to 16 samples a symbol.
    static size_t decimation_for(double samples_per_symbol) {
        return samples_per_symbol >= 8 ? static_cast<size_t>(samples_per_symbol / 8) : 1;
    }

    void push(Span<const float> raw);
    /// Extend the stream to `end` with its last sample.
    void hold_until(int64_t end);

    History<float>& samples() { return samples_; }
    uint64_t invalid_samples() const { return invalid_; }

    /// Whoever releases samples must keep this many, for the mean that replaces invalid ones.
    static constexpr int64_t kMeanLength = 256;

private:
    void push_one(float sample);
    float recent_mean() const;

    size_t decimation_;
    size_t lead_;
    History<float> samples_;
    double group_sum_ = 0;
    size_t group_size_ = 0;
    bool in_gap_ = false;
    float gap_level_ = 0;
    uint64_t invalid_ = 0;
};

}  // namespace gr::fsofec
