#include "modem/equalizer/rows.h"

#include <algorithm>

#include "modem/common/vector_sums.h"

namespace gr::fsofec::equalizer {
namespace {

template <size_t Places>
void deal_to(Span<const float> values, float mean, float gain,
             std::vector<std::vector<float>>& rows) {
    for (size_t place = 0; place < Places; ++place) {
        float* row = rows[place].data();
        for (size_t i = 0; i < values.size() / Places; ++i) {
            row[i] = (values[Places * i + place] - mean) * gain;
        }
    }
}

/// Entry (k, l) is the sum of first[i + k] * second[i + l] over so many `symbols`. Only the top
/// and the left edge take whole sums: a step along a diagonal changes two terms.
Eigen::MatrixXd lagged_sums(Span<const float> first, Span<const float> second, size_t symbols) {
    std::vector<float> left(first.size() - symbols + 1);
    std::vector<float> top(second.size() - symbols + 1);
    sliding_products(second.subspan(0, symbols), first.data(), left);
    sliding_products(first.subspan(0, symbols), second.data(), top);
    Eigen::MatrixXd sums(left.size(), top.size());
    for (size_t k = 0; k < left.size(); ++k) sums(k, 0) = left[k];
    for (size_t l = 1; l < top.size(); ++l) {
        sums(0, l) = top[l];
        for (size_t k = 1; k < left.size(); ++k) {
            sums(k, l) = sums(k - 1, l - 1) - first[k - 1] * second[l - 1] +
                         first[symbols + k - 1] * second[symbols + l - 1];
        }
    }
    return sums;
}

}  // namespace

void Rows::resize(size_t symbols) {
    symbols_ = symbols;
    for (auto& row : rows_) row.resize(symbols + span_ - 1);
}

void Rows::deal(Span<const float> values, float mean, float gain) {
    resize(values.size() / rows_.size() + 1 - span_);
    constexpr decltype(&deal_to<1>) kByPlaces[] = {deal_to<1>, deal_to<2>, deal_to<3>, deal_to<4>};
    kByPlaces[rows_.size() - 1](values, mean, gain, rows_);
}

void Rows::filter(const Taps& taps, std::vector<float>& out) {
    out.resize(symbols_);
    long_.resize(symbols_);
    short_.resize(span_);
    for (size_t place = 0; place < rows_.size(); ++place) {
        for (size_t k = 0; k < span_; ++k) {
            short_[k] = static_cast<float>(taps(k * rows_.size() + place));
        }
        // A short filter has zeros on both sides.
        size_t first = 0;
        size_t end = span_;
        while (end > 1 && short_[end - 1] == 0) --end;
        while (first + 1 < end && short_[first] == 0) ++first;
        sliding_products({&short_[first], end - first}, &rows_[place][first],
                         place == 0 ? out : long_);
        if (place > 0)
            std::transform(out.begin(), out.end(), long_.begin(), out.begin(), std::plus<>());
    }
}

void Rows::correlate(Span<const float> weights, Taps& sums) {
    sums.resize(static_cast<Eigen::Index>(taps()));
    short_.resize(span_);
    for (size_t place = 0; place < rows_.size(); ++place) {
        sliding_products(weights, rows_[place].data(), short_);
        for (size_t k = 0; k < span_; ++k) sums(k * rows_.size() + place) = short_[k];
    }
}

Eigen::MatrixXd Rows::cross(const Rows& other) const {
    Eigen::MatrixXd sums(taps(), other.taps());
    for (size_t own = 0; own < rows_.size(); ++own) {
        for (size_t theirs = 0; theirs < other.rows_.size(); ++theirs) {
            sums(Eigen::seqN(own, span_, rows_.size()),
                 Eigen::seqN(theirs, other.span_, other.rows_.size())) =
                lagged_sums(rows_[own], other.rows_[theirs], symbols_);
        }
    }
    return sums;
}

}  // namespace gr::fsofec::equalizer
