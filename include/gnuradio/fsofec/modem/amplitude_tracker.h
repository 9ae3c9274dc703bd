#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::fsofec {

/// LLRs for values c + a x + n, where x is +1 or -1 and the amplitude a fades. It needs no pilots,
/// and works far below the SNR at which decisions mean anything: the noise is measured over a long
/// time, from the values' moments, so the local power tells the amplitude. Known values and soft
/// decisions then refine it, and where the signal is strong they measure the local noise too.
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
