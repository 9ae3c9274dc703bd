#pragma once

#include "modem/history.h"

namespace gr::fsofec {

/// Takes in raw samples: replaces invalid ones, and averages groups of `decimation`.
class SampleIntake {
public:
    /// The history starts with `lead` copies of the first sample.
    SampleIntake(size_t decimation, size_t lead);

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
