#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::fsofec {

/// The receiver's linear filter with second-order terms and decision feedback, for any number of
/// levels, and with taps that the caller solves for from known symbols.
///
/// The taps are in this order: the values of 2 * kReach + 1 symbols, the products of
/// 2 * kProductReach + 1 symbols, a constant, and the last kFeedback decisions, oldest first.
class TrainedEqualizer {
public:
    static constexpr size_t kMaxValues = 4;
    static constexpr size_t kReach = 31;
    static constexpr size_t kProductReach = 3;
    static constexpr size_t kFeedback = 16;

    explicit TrainedEqualizer(size_t values_per_symbol);
    ~TrainedEqualizer();

    /// For each of a symbol's products, how many symbols lie between its two factors: up to 2.
    const std::vector<double>& product_distances() const;
    size_t taps() const;

    /// A run of symbols, with the values of kReach more on either side.
    void load(Span<const float> values);
    size_t symbols() const;

    /// The normal equations: the sums of products of all taps' values and, last, the sent symbol.
    /// `sent` starts kFeedback symbols before the run.
    std::vector<double> sums(Span<const float> sent);
    /// Each decision is the nearest of the rising `levels`, times that symbol's gain.
    std::vector<float> equalize(Span<const double> taps, Span<const float> levels,
                                Span<const float> gains);

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// The samples' means over `width` around each time, or with a width of 1 or less, their
/// band-limited interpolation. Beyond either end, the outermost sample repeats.
std::vector<float> read_at(Span<const float> samples, Span<const double> times, double width);

/// The LLRs of Gray bits, highest bit first, signed so that the bit that was `sent` is positive.
/// Level i lies at `means[i]` times the gain, in noise of `deviations[i]`.
std::vector<float> gray_margins(Span<const float> values, Span<const float> gains,
                                Span<const uint8_t> sent, Span<const float> means,
                                Span<const float> deviations);

}  // namespace gr::fsofec
