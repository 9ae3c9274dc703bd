#pragma once

#include <gnuradio/fsofec/modem/keying.h>

#include <memory>

namespace gr::fsofec {

struct EqualizerStatus {
    /// The slots that went through the filter; the rest needed none.
    uint64_t equalized_slots = 0;
    /// How much faster than stated the slots came, while the equalizer kept the time; else NaN.
    double drift_ppm = 0;
};

/// A blind adaptive equalizer for two-level pulses: one to three values a slot in, one out.
///
/// It is blind because it runs before frame sync, which cannot find a preamble in a shut eye.
/// Intersymbol interference makes a signal look Gaussian, so the taps of a linear filter are moved
/// towards the output that looks most like two levels in noise, which is the one of least mean
/// square error. Newton's method gets there in a few steps on the same bits, even with one decision
/// in eight wrong, where a gradient method would spend the start of the signal on converging. The
/// taps forget at the pace at which information arrives, so a fade leaves them alone. Decisions are
/// fed back to predict, and so take out, the error that the filter leaves. They are soft, so a
/// doubtful one feeds back little and errors hardly propagate.
///
/// The output is again two levels in noise, for a demodulator to turn into LLRs. Where filtering
/// would gain under 0.4 dB it is the mean of each slot's input, and costs next to nothing. For
/// 2-PPM the filter estimates each bit, and only the difference within a pair means anything.
class PulseEqualizer {
public:
    static constexpr size_t kMinTraining = 4096;
    static constexpr size_t kDefaultTraining = 32768;
    static constexpr size_t kMaxTraining = 65536;

    /// `values_per_slot` is from 1 to 3, and at most 2 for 2-PPM. On first seeing a signal it holds
    /// `training` bits back and trains on them, so that none is lost.
    PulseEqualizer(double values_per_slot, Keying keying, size_t training = kDefaultTraining,
                   bool clocked = false);
    ~PulseEqualizer();

    /// Unless a clock has set the input's timing, the equalizer follows a drift of up to 1000 ppm
    /// by its decisions.
    void set_clocked(bool clocked);

    /// Both append to `slots`. After `finish` the object takes no more input.
    void push(Span<const float> values, std::vector<float>& slots);
    void finish(std::vector<float>& slots);
    /// If it is neither filtering nor training, it puts out all that it holds and returns true. It
    /// then takes what comes next for a new signal.
    bool rest(std::vector<float>& slots);
    EqualizerStatus status() const;

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

}  // namespace gr::fsofec
