#pragma once

#include <optional>
#include <vector>

#include "modem/common/history.h"
#include "modem/common/interpolator.h"
#include "modem/equalizer/rows.h"

namespace gr::fsofec::equalizer {

/// How many values a filter takes, and how they group.
struct Shape {
    Shape(size_t per_slot, size_t slots_per_bit);

    size_t taps() const { return per_bit * span; }
    /// The matched filter of an undistorted bit.
    Taps plain() const;

    size_t per_slot;
    size_t per_bit;
    /// In bits: all that the filter sees, and the part before its own bit.
    size_t span;
    size_t before;
};

/// Where values lie in the input: the first at `origin + fraction`, and the rest `step` apart.
struct Timing {
    Timing later(double values) const;
    bool is_whole() const { return fraction == 0 && step == 1; }

    int64_t origin;
    double fraction;
    double step;
};

/// The input of an equalizer, readable at any timing.
class Input {
public:
    /// Readings lie at most this far outside the stream.
    static constexpr int64_t kMargin = 512;

    explicit Input(double step) : step_(step), values_(-kMargin) {}

    /// A value that is not finite, or absurdly large, repeats the one before.
    void push(Span<const float> values);
    void finish();
    int64_t end() const { return end_; }
    void release_before(int64_t position) { values_.release_before(position - kMargin); }

    /// Valid until the next call.
    Span<const float> read(const Timing& timing, size_t count);

private:
    double step_;
    std::optional<Interpolator> interpolator_;  // Slow to make, and seldom needed.
    History<float> values_;
    int64_t end_ = 0;
    std::vector<float> readings_;
};

/// A run of bits with the values around them, less their mean.
class Window : private Rows {
public:
    explicit Window(const Shape& shape) : Rows(shape.per_bit, shape.span), shape_(shape) {}

    /// The values are divided by `scale`; with 0, by their own rms.
    void load(Input& input, const Timing& timing, size_t bits, float scale = 0);

    size_t bits() const { return symbols(); }
    float mean() const { return mean_; }
    float scale() const { return scale_; }

    using Rows::correlate;
    using Rows::filter;
    /// For each pair of taps, the sum over the bits of their values' product times a weight, of
    /// which there is one for so many `bits_per_weight`.
    void covariance(Span<const float> weights, size_t bits_per_weight, Eigen::MatrixXd& sums);

private:
    Shape shape_;
    float mean_ = 0;
    float scale_ = 1;
    std::vector<std::vector<float>> weighted_;
    std::vector<float> lags_;
};

}  // namespace gr::fsofec::equalizer
