#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::fsofec {

struct ClockStatus {
    /// Positive if the symbols come faster than stated. NaN until the clock has been found.
    double offset_ppm;
    /// The share of the stream in which the clock was seen rather than assumed.
    double locked_fraction;
    /// Samples that were NaN, infinite or absurdly large, and were replaced by the recent mean.
    uint64_t invalid_samples;
    /// The share of the stream in which the clock wandered, and was followed with a short window.
    double wander_fraction = 0;
};

/// Matched filter and clock recovery for rectangular two-level pulses: samples in, the mean over
/// each symbol out. Timing is estimated from a window centred on each symbol, so there is no
/// pull-in time, and it coasts where the window shows no clock. Gain, offset and sign are free.
///
/// An agile clock also finds a rate up to 2% off, and follows wander. Until it has seen a clock it
/// keeps the stated rate, so that an equalizer can take the timing of a signal that shows none.
class ClockRecovery {
public:
    static constexpr double kMinSamplesPerSymbol = 2;
    static constexpr double kMaxSamplesPerSymbol = 1e5;
    static constexpr double kMaxOffsetPpm = 1000;
    static constexpr double kMaxAgileOffsetPpm = 22000;
    static constexpr size_t kDefaultWindow = 8192;

    /// `window` is in symbols. A longer one holds in deeper fades; a shorter follows more wander.
    /// For an equalizer, each symbol can be cut into 2 or 3 equal `parts`, with a mean for each.
    explicit ClockRecovery(double samples_per_symbol, size_t window = kDefaultWindow,
                           bool agile = false, size_t parts = 1);
    ~ClockRecovery();

    /// For the symbols that are still to come out.
    void set_parts(size_t parts);

    /// Both append to `symbols`. After `finish` the object takes no more samples.
    void push(Span<const float> samples, std::vector<float>& symbols);
    void finish(std::vector<float>& symbols);
    ClockStatus status() const;
    /// It has seen no clock so far, and keeps the stated rate.
    bool is_free_running() const;

    /// Also record in `times` the centre of each symbol, in samples from the first one's.
    void record_times(std::vector<double>* times);

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

}  // namespace gr::fsofec
