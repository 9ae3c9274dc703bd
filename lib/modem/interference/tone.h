#pragma once

#include <complex>
#include <vector>

#include "modem/interference/cells.h"

namespace gr::fsofec::interference {

/// A sinusoid whose amplitude and phase may move within a block, as a parabola does.
class Tone {
public:
    /// `cycles` is its frequency, in cycles a block.
    void tune(double cycles, size_t block_samples);
    double cycles() const { return cycles_; }
    /// For the next `tune`.
    void set_cycles(double cycles) { cycles_ = cycles; }

    /// Takes the best fit out of the block. Doing so again takes out what other tones had hidden.
    void remove(Span<float> block);
    /// Of all that has been taken out since `tune`.
    double amplitude() const { return std::abs(envelope_[0]); }
    /// The frequency to which that points.
    double better_cycles() const;
    /// How much of its mean amplitude it has in all but this share of the block, which is as it
    /// was before the first `remove`. The line of a pilot is there only now and then.
    double steadiness(double share) const;

private:
    static constexpr size_t kChunks = 64;
    using Envelope = std::array<std::complex<double>, 3>;

    double cycles_ = 0;
    std::vector<float> cosines_, sines_;  // Of one chunk.
    std::array<std::complex<float>, kChunks> phasors_{}, chunks_{};
    Envelope envelope_{};
};

}  // namespace gr::fsofec::interference
