#pragma once

#include <gnuradio/fsofec/modem/clock_recovery.h>
#include <gnuradio/fsofec/modem/interference_canceller.h>
#include <gnuradio/fsofec/modem/pulse_equalizer.h>

namespace gr::fsofec {

struct FrontEndStatus {
    /// Its offset includes the drift that the equalizer followed.
    ClockStatus clock;
    /// By the samples that went in.
    InterferenceStatus interference;
    double equalized_fraction;
};

/// Samples in, a value for each slot out: InterferenceCanceller, an agile ClockRecovery that gives
/// thirds of slots, and PulseEqualizer. Under 2 samples a slot they are first interpolated, and
/// near 1, where no clock line can show, the equalizer keeps the time alone.
class PulseFrontEnd {
public:
    static constexpr double kMinSamplesPerSlot = 1;

    /// `window` is the clock's, and `training` the equalizer's; with 0, there is no equalizer.
    PulseFrontEnd(double samples_per_slot, Keying keying,
                  size_t window = ClockRecovery::kDefaultWindow,
                  size_t training = PulseEqualizer::kDefaultTraining);
    ~PulseFrontEnd();

    /// Both append to `slots`. After `finish` the object takes no more samples.
    void push(Span<const float> samples, std::vector<float>& slots);
    void finish(std::vector<float>& slots);
    FrontEndStatus status() const;

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

}  // namespace gr::fsofec
