#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

namespace gr::fsofec {

/// What has been removed so far. Sizes are in the input's units, and times in its samples.
struct InterferenceStatus {
    struct Tone {
        double frequency;  ///< In cycles a sample.
        double amplitude;
        double fraction;  ///< The share of the stream in which it was removed.
    };
    struct Events {
        uint64_t count = 0;
        double height = 0;  ///< Their mean.
    };

    uint64_t samples = 0;
    uint64_t invalid_samples = 0;
    std::vector<Tone> tones;
    Events steps;
    Events spikes;
    /// The share of the stream in which a moving baseline was removed.
    double baseline_fraction = 0;
    double erased_fraction = 0;
};

/// Removes from pulses what else the photodiode saw: tones, steps, a moving baseline and spikes.
///
/// It works on blocks of 2048 slots and needs no clock, so it can run before clock recovery, which
/// interference would mislead. Each kind is estimated and subtracted, since a high-pass or a notch
/// filter would take a part of the pulses too. Tones are found in the spectrum and fitted by least
/// squares. Steps and spikes are outliers by the signal's own quantiles, so no level has to be set.
/// Between steps a polynomial follows the baseline. A spike, and the edge of a step, is replaced by
/// the level that says nothing about its bits, because an erasure costs a decoder less than a
/// confident error. Unscrambled data can look like any of these, so a block is cleaned only if a
/// steady signal is left; and one with nothing to remove passes as it is.
class InterferenceCanceller {
public:
    static constexpr double kMaxSamplesPerSlot = 256;
    using Sink = std::function<void(Span<const float>)>;

    /// It first averages groups of `decimation` samples, and `samples_per_slot` counts those.
    explicit InterferenceCanceller(double samples_per_slot, size_t decimation = 1);
    ~InterferenceCanceller();

    /// Both give `sink` one block at a time. After `finish` the object takes no more samples.
    void push(Span<const float> samples, const Sink& sink);
    void finish(const Sink& sink);
    /// Both append to `cleaned`.
    void push(Span<const float> samples, std::vector<float>& cleaned);
    void finish(std::vector<float>& cleaned);

    InterferenceStatus status() const;

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

}  // namespace gr::fsofec
