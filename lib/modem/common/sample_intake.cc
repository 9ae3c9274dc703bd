#include "modem/common/sample_intake.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::fsofec {

SampleIntake::SampleIntake(size_t decimation, size_t lead)
    : decimation_(decimation), lead_(lead), samples_(-static_cast<int64_t>(lead)) {}

void SampleIntake::push(Span<const float> raw) {
    if (raw.empty()) return;
    if (samples_.end() < 0) samples_.append(lead_, is_valid_sample(raw[0]) ? raw[0] : 0);
    if (decimation_ == 1 && all_valid_samples(raw)) {
        samples_.append(raw);
        in_gap_ = false;
        return;
    }
    for (const float sample : raw) push_one(sample);
}

void SampleIntake::push_one(float sample) {
    const bool invalid = !is_valid_sample(sample);
    if (invalid) {
        // The mean lies between the two levels, so a gap says nothing about its bits.
        if (!in_gap_) gap_level_ = recent_mean();
        sample = gap_level_;
        ++invalid_;
    }
    in_gap_ = invalid;
    group_sum_ += sample;
    if (++group_size_ < decimation_) return;
    samples_.append(1, static_cast<float>(group_sum_ / static_cast<double>(decimation_)));
    group_sum_ = 0;
    group_size_ = 0;
}

float SampleIntake::recent_mean() const {
    const int64_t count = std::min(kMeanLength, samples_.end() - samples_.begin());
    const float* end = samples_.at(samples_.end());
    return static_cast<float>(std::accumulate(end - count, end, 0.0) / static_cast<double>(count));
}

void SampleIntake::hold_until(int64_t end) {
    if (end > samples_.end())
        samples_.append(end - samples_.end(), *samples_.at(samples_.end() - 1));
}

}  // namespace gr::fsofec
