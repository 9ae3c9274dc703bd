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
/// each symbol out. The input may have any gain, offset and sign.
///
/// A two-level signal, once squared, has a spectral line at its symbol rate, and the phase of that
/// line says where the symbols begin. The signal is filtered around half the symbol rate, so that
/// neither an offset nor noise makes such a line, and the line is measured block by block. Its
/// frequency and phase are then fitted over a window centred on the symbols that are put out. This
/// is feedforward, and not a phase-locked loop, because a loop loses the start of a capture while
/// it pulls in, and slips in a fade. Here there is no pull-in time, and where the window shows no
/// line the clock goes on at its last rate. The price is the delay of looking ahead.
///
/// An agile clock also searches for a rate up to 2% off. It follows wander with a shorter window,
/// if that predicts each block's phase from its neighbours clearly better than a steady clock does.
/// Until it has seen a clock it keeps the stated rate, so that an equalizer can take the timing of
/// a signal that shows none.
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
