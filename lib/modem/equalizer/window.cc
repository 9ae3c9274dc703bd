#include "modem/equalizer/window.h"

#include <algorithm>
#include <cmath>

#include "modem/common/sample_intake.h"
#include "modem/common/vector_sums.h"

namespace gr::fsofec::equalizer {
namespace {

// More taps reach later echoes, and take longer to learn.
constexpr size_t kMostTaps = 96;
constexpr size_t kLongestSpan = 32;

}  // namespace

Shape::Shape(size_t per_slot, size_t slots_per_bit)
    : per_slot(per_slot),
      per_bit(per_slot * slots_per_bit),
      span(std::min(kLongestSpan, kMostTaps / per_bit)),
      before(span * 5 / 8) {}

Taps Shape::plain() const {
    Taps plain = Taps::Zero(static_cast<Eigen::Index>(taps()));
    for (size_t i = 0; i < per_bit; ++i) {
        const double sign = i + per_slot < per_bit ? -1 : 1;
        plain[static_cast<Eigen::Index>(before * per_bit + i)] =
            sign / static_cast<double>(per_slot);
    }
    return plain;
}

Timing Timing::later(double values) const {
    const double time = fraction + values * step;
    return {origin + static_cast<int64_t>(std::floor(time)), time - std::floor(time), step};
}

void Input::push(Span<const float> values) {
    if (values.empty()) return;
    if (end_ == 0) values_.append(kMargin, is_valid_sample(values[0]) ? values[0] : 0);
    values_.append(values);
    if (!all_valid_samples(values)) {
        for (float* value = values_.at(end_); value != values_.at(values_.end()); ++value) {
            if (!is_valid_sample(*value)) *value = *(value - 1);
        }
    }
    end_ = values_.end();
}

void Input::finish() {
    if (end_ > 0) values_.append(kMargin, *values_.at(end_ - 1));
}

Span<const float> Input::read(const Timing& timing, size_t count) {
    if (timing.is_whole()) return {values_.at(timing.origin), count};
    readings_.resize(count);
    if (!interpolator_) interpolator_.emplace(step_, 0.43 / step_);
    interpolator_->read(values_, timing.origin, timing.fraction, timing.step, readings_);
    return readings_;
}

void Window::load(Input& input, const Timing& timing, size_t bits, float scale) {
    const size_t length = bits + shape_.span - 1;
    const Span<const float> values =
        input.read(timing.later(-static_cast<double>(shape_.before * shape_.per_bit)),
                   length * shape_.per_bit);
    const auto count = static_cast<float>(values.size());
    mean_ = values[0] + moments_about(values[0], values).sum / count;
    scale_ = scale > 0 ? scale : std::sqrt(moments_about(mean_, values).squares / count);
    if (!std::isnormal(scale_)) scale_ = 1;
    deal(values, mean_, 1 / scale_);
}

void Window::covariance(Span<const float> weights, size_t bits_per_weight, Eigen::MatrixXd& sums) {
    const size_t rows = shape_.per_bit;
    const size_t span = shape_.span;
    // Zeros at the end keep the matrix positive.
    weighted_.resize(rows);
    for (size_t place = 0; place < rows; ++place) {
        weighted_[place].assign(bits() + span, 0);
        for (size_t start = 0; start < bits(); start += bits_per_weight) {
            const float* first = &row(place)[shape_.before + start];
            const float gain = std::sqrt(weights[start / bits_per_weight]);
            std::transform(first, first + std::min(bits_per_weight, bits() - start),
                           &weighted_[place][start], [gain](float value) { return gain * value; });
        }
    }
    sums.resize(static_cast<Eigen::Index>(shape_.taps()), static_cast<Eigen::Index>(shape_.taps()));
    lags_.resize(span);
    for (size_t early = 0; early < rows; ++early) {
        for (size_t late = 0; late < rows; ++late) {
            sliding_products({weighted_[early].data(), bits()}, weighted_[late].data(), lags_);
            for (size_t k = 0; k < span; ++k) {
                for (size_t lag = 0; k + lag < span; ++lag) {
                    const size_t i = k * rows + early;
                    const size_t j = (k + lag) * rows + late;
                    sums(i, j) = sums(j, i) = lags_[lag];
                }
            }
        }
    }
}

}  // namespace gr::fsofec::equalizer
