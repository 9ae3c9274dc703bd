#pragma once

#include <gnuradio/fsofec/modem/mimo/format.h>

#include <memory>

namespace gr::fsofec::mimo {

struct EqualizerSettings {
    size_t receive_channels = 12;
    /// Odd, and a symbol apart. 1 leaves the ISI as it is.
    size_t taps = 7;
    /// Of the lasers together, as a share of the symbol rate.
    double linewidth = 3e-6;
};

/// symbols = matrix * sent + white noise of variance 1.
struct EqualizedFrame {
    Streams symbols;
    Matrix matrix;
    /// The known symbols were seen. If not, all else is 0.
    bool found = false;
    /// And they were seen from the frame's start to its end.
    bool whole = false;
    /// In the input's units: all that arrives of one transmit channel, and the noise in one
    /// receive channel.
    double signal_power = 0;
    double noise_power = 0;
};

/// Takes each receive channel's phase noise out of a frame, then its ISI. The equalizer is trained
/// on the known symbols towards H s rather than s, so the channels stay mixed for any detector.
class Equalizer {
public:
    static constexpr size_t kMaxTaps = 31;

    Equalizer(const Format& format, const EqualizerSettings& settings);
    ~Equalizer();

    /// `received` is one frame, with a sample at the centre of each symbol.
    void equalize(const StreamViews& received, EqualizedFrame& frame);

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

}  // namespace gr::fsofec::mimo
