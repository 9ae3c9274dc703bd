#pragma once

#include <gnuradio/fsofec/span.h>

namespace gr::fsofec {

/// A Mach-Zehnder modulator at quadrature and a one-pole low-pass, for an intensity from 0 to 1.
class FrontEnd {
public:
    /// The response is 3 dB down at `bandwidth`; 0 is flat. `drive` is the swing from 0 to 1 over
    /// the half-wave voltage; 0 is linear. Either way, 0 stays 0 and 1 stays 1.
    FrontEnd(double sample_rate, double bandwidth, double drive);

    void process(Span<const float> sent, Span<float> received);
    void restart() { level_ = 0.5; }

    /// The power gain at `frequency` for the linear part of a Gaussian signal around `bias`.
    double power_gain(double frequency, double bias, double rms) const;

private:
    double sample_rate_;
    double pole_ = 0;
    double swing_;  // In radians.
    double level_ = 0.5;
};

}  // namespace gr::fsofec
