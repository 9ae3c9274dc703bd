#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <memory>

namespace gr::fsofec {

/// A delay that swings by `amplitude` samples either way, as a sine of `frequency`. A sample that
/// falls between two takes its share of each, so pulses keep their light.
class ClockWander {
public:
    static constexpr double kMaxAmplitude = 1e6;

    ClockWander(double sample_rate, double frequency, double amplitude, uint64_t seed = 0);
    ~ClockWander();

    /// The mean delay in samples.
    size_t delay() const;
    /// Forget the samples so far, and take another phase.
    void restart(uint64_t seed);
    void process(Span<const float> sent, Span<float> received);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace gr::fsofec
