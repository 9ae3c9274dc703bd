#pragma once

#include <gnuradio/fsofec/modem/clock_recovery.h>
#include <gnuradio/fsofec/modem/mimo/equalizer.h>

#include <functional>

namespace gr::fsofec::mimo {

/// The receiver up to the detector: matched filter, frame and clock timing, frequency offset, and
/// the Equalizer. Each channel may have its own gain, phase and delay.
///
/// It puts out the frames that lie inside the stream. Once it has had one, a frame's length
/// without a signal gives a frame that is not `found`.
class Synchronizer {
public:
    /// Called with each frame, and the position of its start in symbols.
    using Handler = std::function<void(const EqualizedFrame&, int64_t)>;

    Synchronizer(const Format& format, const EqualizerSettings& settings, double samples_per_symbol,
                 double roll_off = 0.1);
    ~Synchronizer();

    void push(const StreamViews& samples, const Handler& handle);
    /// After this the object takes no more samples.
    void finish(const Handler& handle);

    bool locked() const;
    /// The closest that the input has come to the training, from 0 to 1.
    double best_correlation() const;
    ClockStatus clock_status() const;
    /// The mean over the frames in cycles a sample, or NaN before the first.
    double frequency_offset() const;

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

}  // namespace gr::fsofec::mimo
