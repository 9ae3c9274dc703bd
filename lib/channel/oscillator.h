#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "require.h"

namespace gr::fsofec {

/// Periodic waves in blocks of one size, so that how a stream is cut cannot change their rounding.
class Oscillator {
public:
    static constexpr size_t kBlock = 512;
    using Block = std::array<float, kBlock>;

    static void check(const char* what, double frequency, double sample_rate) {
        require(frequency > 0 && frequency < sample_rate / 2, "the ", what,
                "'s frequency must lie between 0 and half the sample rate, ", sample_rate / 2,
                " Hz, not ", frequency);
    }

    /// In cycles a sample, below 1/2. The phase goes on from where it is.
    void set_frequency(double frequency) {
        step_ = static_cast<uint64_t>(frequency * kCycle);
        for (size_t i = 0; i < kBlock; ++i) {
            cosines_[i] = static_cast<float>(std::cos(radians(i * step_)));
            sines_[i] = static_cast<float>(std::sin(radians(i * step_)));
        }
    }

    /// In 2^-64 of a cycle.
    void set_phase(uint64_t phase) { phase_ = phase; }

    void add_sine(double amplitude, Block& block) {
        const auto sine = static_cast<float>(amplitude * std::sin(radians(phase_)));
        const auto cosine = static_cast<float>(amplitude * std::cos(radians(phase_)));
        for (size_t i = 0; i < kBlock; ++i) block[i] += sine * cosines_[i] + cosine * sines_[i];
        phase_ += kBlock * step_;
    }

    /// `duty` is below 1.
    void add_square(double height, double duty, Block& block) {
        const auto end = static_cast<uint64_t>(duty * kCycle);
        const auto high = static_cast<float>(height);
        for (float& value : block) {
            value += phase_ < end ? high : 0;
            phase_ += step_;
        }
    }

private:
    static constexpr double kCycle = 0x1p64;

    static double radians(uint64_t phase) { return 2 * M_PI * static_cast<double>(phase) / kCycle; }

    uint64_t phase_ = 0;
    uint64_t step_ = 0;
    Block cosines_{};
    Block sines_{};
};

}  // namespace gr::fsofec
