#pragma once

#include <gnuradio/fsofec/channel/turbulence.h>
#include <gnuradio/fsofec/span.h>

#include <array>

#include "channel/gaussian.h"

namespace gr::fsofec {

/// One factor of the intensity as a function of a standard normal variable.
class IntensityMap {
public:
    template <class Function>
    explicit IntensityMap(Function of_normal) {
        for (size_t i = 0; i < table_.size(); ++i) {
            table_[i] = static_cast<float>(of_normal(normal_at(i)));
        }
    }

    float operator()(float normal) const;
    /// Entry k is the weight of rho^k in E[f(x) f(y)], where x and y have correlation rho.
    std::vector<double> correlation_series() const;

private:
    static constexpr size_t kSteps = 2048;
    static constexpr double kRange = 8;
    static double normal_at(size_t i) { return (2 * static_cast<double>(i) / kSteps - 1) * kRange; }

    std::array<float, kSteps + 1> table_{};
};

/// The gain of each sample. Each factor of the model is a Gauss-Markov process mapped onto its
/// distribution, which gives a nearly exponential autocovariance.
class Fading {
public:
    Fading(double sample_rate, double samples_per_slot, uint64_t seed);

    void set_turbulence(const Turbulence& turbulence);
    void set_coherence_time(double seconds);
    /// Forget the past; a trace goes on from a random place.
    void restart(uint64_t seed);
    void generate(Span<float> gains);

private:
    void update_pace();
    void draw_start();
    float next_knot();

    double sample_rate_;
    double samples_per_slot_;
    Turbulence turbulence_;
    double coherence_time_ = 0;
    std::vector<IntensityMap> factors_;
    double correlation_at_coherence_ = 0;

    // The gain is drawn at knots, and interpolated or held between them.
    double knots_per_sample_ = 1;
    bool hold_ = false;
    double memory_ = 0;
    double innovation_ = 1;

    Gaussian gaussian_;
    std::array<double, 2> normals_{};
    size_t trace_index_ = 0;
    bool started_ = false;
    double position_ = 0;
    float knot_ = 1;
    float following_knot_ = 1;
};

}  // namespace gr::fsofec
