#include "modem/hpe/light.h"

#include <algorithm>

namespace gr::fsofec::hpe {

SampledLight::SampledLight(double samples_per_slot)
    : intake_(SampleIntake::decimation_for(samples_per_slot), 0),
      samples_(intake_.samples()),
      per_slot_(samples_per_slot /
                static_cast<double>(SampleIntake::decimation_for(samples_per_slot))) {}

void SampledLight::push(Span<const float> input) {
    const bool is_first = samples_.end() == 0;
    intake_.push(input);
    if (is_first && samples_.end() > 0) origin_ = *samples_.at(0);
}

void SampledLight::integrate(double start, double step, Span<float> sums) {
    const auto first = static_cast<int64_t>(std::floor(start * per_slot_));
    const double stride = step * per_slot_;
    const double phase = start * per_slot_ - static_cast<double>(first);
    running_.resize(static_cast<size_t>(phase + stride * static_cast<double>(sums.size())) + 2);
    const int64_t begin = samples_.begin();
    const int64_t last = samples_.end() - 1;
    double sum = 0;
    for (size_t i = 0; i < running_.size(); ++i) {
        running_[i] = sum;
        if (last < begin) continue;
        sum += *samples_.at(std::clamp(first + static_cast<int64_t>(i), begin, last)) - origin_;
    }
    const auto until = [this](double place) {
        const auto whole = static_cast<int64_t>(place);
        const double* pair = &running_[whole];
        return pair[0] + (place - static_cast<double>(whole)) * (pair[1] - pair[0]);
    };
    const double gain = 1 / per_slot_;
    double before = until(phase);
    for (int64_t i = 0, count = static_cast<int64_t>(sums.size()); i < count; ++i) {
        const double after = until(phase + stride * static_cast<double>(i + 1));
        sums[i] = static_cast<float>((after - std::exchange(before, after)) * gain);
    }
}

void SampledLight::release_before(double time) {
    const auto sample = std::min(static_cast<int64_t>(time * per_slot_), samples_.end());
    samples_.release_before(sample - SampleIntake::kMeanLength);
}

void PhotonLight::push(Span<const float> gaps) {
    for (const float gap : gaps) {
        if (!(gap >= 0 && std::isfinite(gap))) {
            ++invalid_;
            continue;
        }
        now_ += std::min(gap / per_slot_, longest_gap_);
        times_.append(now_);
    }
}

Span<const double> PhotonLight::within(const History<double>& times, double start, double end) {
    const double* first = std::lower_bound(times.at(times.begin()), times.at(times.end()), start);
    const double* last = std::lower_bound(first, times.at(times.end()), end);
    return {first, static_cast<size_t>(last - first)};
}

void PhotonLight::release(History<double>& times, double before) {
    times.release_before(times.begin() +
                         static_cast<int64_t>(within(times, -HUGE_VAL, before).size()));
}

void PhotonLight::integrate(double start, double step, Span<float> sums) {
    std::fill(sums.begin(), sums.end(), 0);
    const double rate = 1 / step;
    const auto last = static_cast<int64_t>(sums.size()) - 1;
    for (const double time : between(start, start + step * static_cast<double>(sums.size()))) {
        sums[std::min(static_cast<int64_t>((time - start) * rate), last)] += 1;
    }
}

void PhotonLight::release_before(double time) {
    release(times_, time);
}

}  // namespace gr::fsofec::hpe
