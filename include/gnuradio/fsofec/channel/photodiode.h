#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <memory>
#include <mutex>

namespace gr::fsofec {

/// What a photodiode picks up besides the signal. Sizes are in units of the signal, which runs
/// from 0 to 1, and a size of 0 turns that part off.
struct Interference {
    struct Sine {
        double frequency = 0;
        double amplitude = 0;
    };
    /// It is at `height` for the share `duty` of its period, and at 0 for the rest.
    struct Square {
        double frequency = 0;
        double height = 0;
        double duty = 0.5;
    };
    /// They come at random, `rate` a second, and fall to 1/e in `decay` seconds.
    struct Spikes {
        double rate = 0;
        double height = 0;
        double decay = 0;
    };

    Sine lamp;
    Square dimmer;
    Sine tone;
    Spikes spikes;
    /// The noise's variance is multiplied by 1 + shot_noise * light. The signal and the dimmer are
    /// light, and so is the lamp, counted from its lowest point.
    double shot_noise = 0;
};

/// Adds interference, and then white noise. The SNR is FadingChannel's, that of a clean signal.
///
/// The setters may be called from any thread while it runs.
class Photodiode {
public:
    Photodiode(double sample_rate, double samples_per_slot, double snr_db,
               const Interference& interference = {}, uint64_t seed = 0);
    ~Photodiode();

    void set_snr_db(double snr_db);
    void set_interference(const Interference& interference);
    /// Go on with independent noise, spikes and phases.
    void restart(uint64_t seed);
    void process(Span<const float> light, Span<float> received);

private:
    struct State;
    std::unique_ptr<State> state_;
    std::mutex mutex_;
};

}  // namespace gr::fsofec
