#pragma once

#include <gnuradio/fsofec/modem/framing.h>
#include <gnuradio/fsofec/modem/keying.h>

#include <memory>

namespace gr::fsofec {

/// Where the demodulator's channel state information comes from.
enum class Csi : uint8_t {
    none,      ///< Long-term mean levels: a fixed threshold, blind to fading.
    pilot,     ///< Each pilot's levels, held until the next pilot.
    tracking,  ///< Both levels and the noise on each, followed through pilots and payload.
    smoothed,  ///< For few pilots and a low SNR: see AmplitudeTracker. The bits must be balanced.
};

/// What the demodulator measured in one body, in the units of its input.
struct ChannelEstimate {
    /// On level less off level, at even steps through the body.
    std::vector<float> amplitude;
    float off_level = 0;
    float noise_variance = 0;
};

class LevelEstimator;
class PayloadTracker;

/// Turns the slots of a frame's body into LLRs of its payload bits; positive means 1.
///
/// An LLR of on-off keying needs the two levels and the noise on each, and fading moves them from
/// one pilot to the next. Tracking estimates them by expectation-maximization: it fits them to the
/// pilots, decides the payload softly, and fits them again to all the slots nearby, each weighted
/// by its chance of being on or off. So the payload serves as further pilots, and the estimate does
/// not lag, as one that is held from the last pilot does. The levels are fitted over a short
/// window, to follow the fading, and the noise over a longer one, since a variance needs more
/// slots. Each level has its own variance, because shot noise grows with the light. In a fade the
/// levels meet and the LLRs go to 0, which the decoder takes for erasures. Tracking also works
/// without pilots, if the bits are about balanced. For 2-PPM, a bit's LLR is that of its second
/// slot less that of its first.
class SoftDemodulator {
public:
    /// Slots that are `equalized` may carry their pilots at another gain than their payload, since
    /// a slow channel passes little of 0101. Tracking then checks for this, and if so goes by the
    /// payload alone. With 2-PPM it always does.
    SoftDemodulator(const FrameFormat& format, Keying keying, Csi csi = Csi::tracking,
                    bool equalized = false);
    ~SoftDemodulator();

    size_t body_slots() const { return slot_llrs_.size(); }
    size_t payload() const { return format_.payload(); }

    /// The estimate stays valid until the next call.
    const ChannelEstimate& demodulate(Span<const float> body, Span<float> llrs);
    /// The same with the gain of each slot and the noise known, as only a simulation can.
    void demodulate_known(Span<const float> body, Span<const float> gains, double noise_variance,
                          Span<float> llrs);

private:
    void collect_payload(Span<float> llrs) const;

    FrameFormat format_;
    Keying keying_;
    std::unique_ptr<LevelEstimator> estimator_;
    std::unique_ptr<PayloadTracker> payload_tracker_;
    std::vector<float> slot_llrs_;
    ChannelEstimate estimate_;
};

}  // namespace gr::fsofec
