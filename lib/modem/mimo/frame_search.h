#pragma once

#include <gnuradio/fsofec/modem/mimo/format.h>

#include <optional>

#include "modem/mimo/algebra.h"
#include "modem/mimo/matched_filter.h"

namespace gr::fsofec::mimo {

/// Finds a frame's training to within a quarter of a symbol, knowing neither the channel matrix
/// nor the frequency offset.
class FrameSearch {
public:
    FrameSearch(const Format& format, size_t channels, double samples_per_symbol,
                MatchedFilter& filter);

    /// A frame that starts within a frame's length after sample `first`.
    std::optional<Timing> find(double first);

    /// The most that one channel may lag or lead the strongest, in symbols.
    size_t max_skew() const { return max_skew_; }
    /// From 0 to 1.
    double best_correlation() const { return best_correlation_; }

private:
    Timing timing_at(double start) const;
    void sample(const Timing& timing, double shift, size_t symbols);
    std::optional<double> detect(double first);
    double frequency_at(double anchor);
    std::vector<std::vector<float>> training_energy(const Timing& timing, size_t offsets);
    Timing locate(double anchor);

    Format format_;
    size_t channels_;
    double samples_per_symbol_;
    MatchedFilter& filter_;
    size_t max_skew_;
    size_t span_;
    Fft fft_;
    Streams training_;
    std::vector<Complex> steps_spectrum_;
    double steps_energy_ = 0;
    std::vector<uint32_t> indices_;
    Rows symbols_;
    double best_correlation_ = 0;
};

}  // namespace gr::fsofec::mimo
