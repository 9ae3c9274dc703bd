#pragma once

#include <gnuradio/fsofec/channel/turbulence.h>
#include <gnuradio/fsofec/span.h>

#include <array>

#include "channel/gaussian.h"

namespace gr::fsofec {

/// What fog and a swaying beam leave of the light. Each axis of the sway is a Gauss-Markov
/// process, with random numbers of its own, so that adding it leaves the turbulence as it was.
class Weather {
public:
    Weather(double sample_rate, uint64_t seed);

    void set(const Turbulence& turbulence);
    void restart(uint64_t seed);
    void attenuate(Span<float> gains);

private:
    float next_knot();

    double sample_rate_;
    float transmission_ = 1;
    double ratio_ = 0;
    double knots_per_sample_ = 1;
    double memory_ = 0;

    Gaussian gaussian_;
    std::array<double, 2> axes_{};
    bool started_ = false;
    double position_ = 0;
    float knot_ = 1;
    float following_knot_ = 1;
};

}  // namespace gr::fsofec
