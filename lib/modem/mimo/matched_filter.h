#pragma once

#include "modem/common/history.h"
#include "modem/mimo/rows.h"

namespace gr::fsofec::mimo {

/// Where a frame lies in the samples.
struct Timing {
    /// Its first symbol, in each channel.
    std::vector<double> starts;
    /// Samples a symbol.
    double period;
    /// The carrier's offset, in cycles a sample.
    double frequency;

    double median_start() const;
    void advance(double symbols);
};

/// Keeps the recent samples, and filters them at any instant. Outside the stream they are 0.
class MatchedFilter {
public:
    MatchedFilter(size_t channels, double samples_per_symbol, double roll_off);

    void append(const StreamViews& samples);
    void release_before(double position);
    int64_t end() const { return samples_[0].end(); }
    uint64_t invalid_samples() const { return invalid_samples_; }

    /// How far beyond so many symbols `open` reads, in symbols.
    static double slack(size_t symbols);
    /// Take the frequency offset out of so many symbols. They can then be sampled with timings
    /// that differ from this one by a few symbols.
    void open(const Timing& timing, size_t symbols);
    /// The symbols at `indices`, each `shift` symbols late.
    void sample(const Timing& timing, double shift, Span<const uint32_t> indices,
                const Rows& out) const;

private:
    Polyphase filter_;
    double samples_per_symbol_;
    std::vector<History<Complex>> samples_;
    uint64_t invalid_samples_ = 0;
    Rows opened_;
    std::vector<int64_t> firsts_;
    std::vector<Complex> carrier_;
};

}  // namespace gr::fsofec::mimo
