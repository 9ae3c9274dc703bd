#pragma once

#include <Eigen/Cholesky>

#include "modem/equalizer/decisions.h"
#include "modem/equalizer/window.h"

namespace gr::fsofec::equalizer {

/// A filter, and where its first bit is.
struct Setting {
    Taps taps;
    Timing timing;
};

/// Newton's method for a filter and its timing, on one window at a time.
class Trainer {
public:
    /// How much later the values should be read: in the middle of the window, and from its start
    /// to its end.
    struct Lateness {
        double middle;
        double growth;
    };

    explicit Trainer(const Shape& shape);

    Window& window() { return window_; }
    const Decisions& decisions() const { return decisions_; }
    Span<float> output() { return output_; }

    /// Forget all earlier windows.
    void restart();
    /// Filters the window and decides. Returns the contrast.
    double apply(const Taps& taps);
    /// For the taps that were applied.
    Lateness lateness(const Taps& taps);
    /// Moves them by what this window adds to the earlier ones, and keeps their output's power.
    /// With `keep_delay`, moving the output in time is left to the timing.
    void update(Taps& taps, bool keep_delay);
    /// It knows as much as it keeps, so it forgets as it learns.
    bool is_settled() const { return information_ >= most_information_; }

private:
    bool refresh_hessian();
    void differentiate(const Taps& taps);

    double most_information_;
    Window window_;
    Decisions decisions_;
    std::vector<float> output_, slopes_;
    Taps gradient_, step_, derivative_, product_;
    Eigen::MatrixXd covariance_, hessian_;
    Eigen::LLT<Eigen::MatrixXd> solver_;
    double hessian_power_ = 0;
    int hessian_age_ = 0;
    double information_ = 0;
};

}  // namespace gr::fsofec::equalizer
