#pragma once

#include <gnuradio/fsofec/modem/mimo/format.h>

#include "modem/mimo/rows.h"

namespace gr::fsofec::mimo {

/// Fits y = Phi H s to the known symbols of a frame: one matrix H, and a phase for each receive
/// channel that wanders. It estimates the two in turn, starting from the training.
class PilotFit {
public:
    /// `linewidth` is a share of the symbol rate.
    PilotFit(const Format& format, size_t receive_channels, double linewidth);

    /// `received` has rows of power 1 (or 0), at the first `count` of the known positions.
    void fit(const Rows& received, size_t count);

    const Rows& sent() const { return sent_; }
    /// H s at the known positions.
    const Rows& expected() const { return expected_; }
    /// exp(j phi) for each pilot period.
    const std::vector<Complex>& phasors(size_t channel) const { return phasors_[channel]; }
    /// The share of a channel's power that H s explains.
    double share(size_t channel) const { return shares_[channel]; }
    /// The channel shows the known symbols, more than noise could.
    bool is_alive(size_t channel) const;
    /// The mean drift of the phases, in cycles a symbol.
    double frequency() const;
    /// There is a signal at both ends, which is not so where a burst starts or stops.
    bool reaches_both_ends() const;

    /// How many of the known positions lie before `position`.
    size_t known_before(size_t position) const;

private:
    void fit_matrix(const Rows& received, size_t count);
    void follow_phase(Row received, size_t channel);

    std::vector<uint32_t> positions_;
    std::vector<uint32_t> periods_;
    size_t pilot_period_;
    size_t training_end_;
    double phase_variance_;
    size_t count_ = 0;
    Rows sent_;
    Rows expected_;
    Rows steadied_;
    Streams phasors_;
    std::vector<Complex> sums_;
    std::vector<double> shares_;
};

}  // namespace gr::fsofec::mimo
