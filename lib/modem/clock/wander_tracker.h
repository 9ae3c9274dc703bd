#pragma once

#include <gnuradio/fsofec/span.h>

#include <array>
#include <complex>
#include <vector>

namespace gr::fsofec {

/// Follows a clock whose phase moves within the long window of ClockTracker.
///
/// A short window follows wander, and a long one holds in fades, so the choice is left to cross-
/// validation: each window predicts every block's phase from its neighbours alone, and the one
/// that aligns the blocks best is used, if it clearly beats a steady clock.
class WanderTracker {
public:
    using Blocks = Span<const std::complex<double>>;

    /// Chooses a window from further measurements of the clock line. `steady_frequency` is the
    /// best steady clock's, in cycles a block.
    void judge(Blocks blocks, double steady_frequency);
    bool is_following() const { return reach_ > 0; }
    /// It never strays half a symbol from a steady clock.
    bool is_slight() const { return is_slight_; }
    void forget() {
        scores_ = {};
        turn_ = 0;
    }

    /// Gives the phase at the end of each block from `first` on, going on from `phase` at its
    /// start. Phases are in cycles. Returns false if it is dark all through.
    bool follow(Blocks blocks, size_t first, double phase, Span<double> phases);

private:
    /// In blocks, to where the triangular window's weight is 0.
    static constexpr std::array<size_t, 5> kReaches{2, 4, 10, 32, 128};

    struct Score {
        double alignment = 0;
        double lead = 0;  // Over the steady clock.
        double lead_variance = 0;
    };

    double frequency() const;
    void prepare(Blocks blocks);
    std::complex<double> sum_around(size_t block, size_t reach) const;
    /// The block, with the phase that its neighbours predict taken out.
    std::complex<double> aligned(size_t block, size_t reach) const;

    std::array<Score, kReaches.size()> scores_{};
    size_t reach_ = 0;
    bool is_slight_ = false;
    std::complex<double> turn_;                // From block to block.
    std::vector<std::complex<double>> still_;  // The blocks, with that turn taken out.
    std::vector<std::complex<double>> double_sums_;
    std::vector<double> steady_alignments_;
    std::vector<double> noise_sums_;
    std::vector<double> line_sums_;
};

}  // namespace gr::fsofec
