#pragma once

#include <gnuradio/fsofec/span.h>

#include <Eigen/Core>

#include <vector>

namespace gr::fsofec::equalizer {

/// In the order of time: a filter's first tap meets the earliest value.
using Taps = Eigen::VectorXd;

/// What a filter meets over a run of symbols, in a row for each place in a symbol. For symbol i,
/// tap `k * places + place` meets value `i + k` of that place's row.
class Rows {
public:
    Rows(size_t places, size_t span) : span_(span), rows_(places) {}

    size_t symbols() const { return symbols_; }
    size_t taps() const { return rows_.size() * span_; }

    void resize(size_t symbols);
    Span<float> row(size_t place) { return rows_[place]; }
    /// Fills one to four rows in turn, with (value - mean) * gain.
    void deal(Span<const float> values, float mean, float gain);

    void filter(const Taps& taps, std::vector<float>& out);
    /// For each tap, the sum over the symbols of its value times the symbol's weight.
    void correlate(Span<const float> weights, Taps& sums);
    /// For each of these taps and each of the other's, the sum of their values' products.
    Eigen::MatrixXd cross(const Rows& other) const;

private:
    size_t span_;
    size_t symbols_ = 0;
    std::vector<std::vector<float>> rows_;
    std::vector<float> short_;
    std::vector<float> long_;
};

}  // namespace gr::fsofec::equalizer
