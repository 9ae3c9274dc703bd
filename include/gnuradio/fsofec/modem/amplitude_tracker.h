#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::fsofec {

/// LLRs for values c + a x + n, where x is +1 or -1 and the amplitude a fades.
///
/// A tracker that starts from decisions fails at the SNR where a low-rate code works, since too
/// many of them are wrong. This one starts from moments, and needs no pilots. In a block, the
/// second moment m2 is a^2 plus the noise's variance, and with the fourth, (3 m2^2 - m4) / 2 is
/// a^4. One block gives these only roughly, but the noise changes far more slowly than the fading.
/// So the noise is measured over a long time, with most weight on dim blocks, and the local power
/// less that noise tells the amplitude. Known values and soft decisions then refine it, and where
/// the signal is strong they measure the local noise too.
class AmplitudeTracker {
public:
    static constexpr size_t kBlock = 64;

    struct Fit {
        float centre;
        float amplitude;
        float variance;
    };

    /// Each fit weighs the values less than `reach` blocks away, as a triangle. Unless
    /// `fit_centre` is set, c is 0; with it, the bits must be balanced.
    AmplitudeTracker(size_t reach, bool fit_centre);
    AmplitudeTracker(const AmplitudeTracker& other);
    AmplitudeTracker& operator=(const AmplitudeTracker& other);
    ~AmplitudeTracker();

    /// `known` is empty, or has each value's x, or 0. Gives a fit for each block, which stays
    /// valid until the next call. The LLRs are positive for +1.
    const std::vector<Fit>& estimate(Span<const float> values, Span<const float> known,
                                     Span<float> llrs);

    /// Forget the noise of earlier calls.
    void restart();

private:
    class Passes;
    std::unique_ptr<Passes> passes_;
};

}  // namespace gr::fsofec
