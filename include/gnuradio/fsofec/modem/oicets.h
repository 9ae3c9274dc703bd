// The frame of the OICETS experiment, and the satellite's repeater.
#pragma once

#include <gnuradio/fsofec/modem/amplitude_tracker.h>
#include <gnuradio/fsofec/modem/clock_recovery.h>
#include <gnuradio/fsofec/modem/soft_frames.h>

#include <array>

namespace gr::fsofec {

constexpr size_t kOicetsModes = 3;
constexpr size_t kOicetsHeader = 8 * 511;
constexpr size_t kOicetsPilot = 32767;
constexpr size_t kOicetsPayloadsPerPilot = 16;

/// Puts the header of `mode` (from 0) before each `payload` bits, and the pilot after every 16.
class OicetsFramer {
public:
    OicetsFramer(size_t mode, size_t payload);

    /// Both append to `framed`. `finish` fills the last payload with 0101...
    void push(Span<const uint8_t> bits, std::vector<uint8_t>& framed);
    void finish(std::vector<uint8_t>& framed);

private:
    std::vector<uint8_t> header_;
    size_t payload_;
    size_t position_ = 0;
    size_t payloads_ = 0;
};

/// Pairs 2-PPM slots and gives their differences, positive for a 1. It finds the symbol timing
/// from the power of the differences. Repeated bits need none: a wrong pairing only inverts them.
class PpmSlicer {
public:
    explicit PpmSlicer(bool find_timing = true) : find_timing_(find_timing) {}

    /// Both append to `soft_bits`.
    void push(Span<const float> slots, std::vector<float>& soft_bits);
    void finish(std::vector<float>& soft_bits);

private:
    void slice(Span<const float> slots, std::vector<float>& soft_bits);

    bool find_timing_;
    std::vector<float> pending_;
    size_t parity_ = 0;
    double evidence_ = 0;  // For parity 0.
    double variance_ = 0;
};

/// Soft bits of 2-PPM to LLRs. `error_rate` is that of a hard decision made earlier on the way.
class PpmSoftDecider {
public:
    static constexpr size_t kAmplitudeSteps = 2048;

    explicit PpmSoftDecider(double error_rate = 0);

    /// The estimate is per slot, and stays valid until the next call.
    const ChannelEstimate& decide(Span<const float> soft_bits, Span<float> llrs);

private:
    double error_rate_;
    AmplitudeTracker tracker_;
    ChannelEstimate estimate_;
};

/// Makes the LLRs true for bits that were already wrong with probability `error_rate`.
void allow_for_errors(Span<float> llrs, double error_rate);

struct PilotCounts {
    uint64_t bits = 0;
    uint64_t errors = 0;
};

/// Finds the headers in soft bits, reads their mode and polarity, and gives each payload's LLRs.
/// A payload whose header has faded is placed by the next header, or else by the last.
class OicetsDeframer {
public:
    static constexpr size_t kMaxPayload = size_t{1} << 22U;

    /// `payloads` has each mode's length in bits. `error_rate` is the uplink's.
    OicetsDeframer(const std::array<size_t, kOicetsModes>& payloads, double error_rate);
    ~OicetsDeframer();

    /// Both append. Positions are in slots, two to a bit.
    void push(Span<const float> soft_bits, std::vector<float>& llrs,
              std::vector<SoftFrame>& frames);
    void finish(std::vector<float>& llrs, std::vector<SoftFrame>& frames);

    PilotCounts pilot_counts() const;
    /// The closest that the input has come to a period of the unique word, from 0 to 1.
    double best_correlation() const;

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

/// Uplink samples to downlink samples: a hard decision on each 2-PPM symbol, read at each tick of
/// a downlink clock that owes nothing to the uplink's, and 2-PPM again. Rates are per second.
class Repeater {
public:
    Repeater(double sample_rate, double bit_rate, double downlink_sample_rate,
             double downlink_bit_rate);

    /// Both append to `downlink`.
    void push(Span<const float> uplink, std::vector<float>& downlink);
    void finish(std::vector<float>& downlink);

private:
    void repeat(std::vector<float>& downlink);

    double samples_per_slot_;
    double ticks_per_sample_;
    ClockRecovery clock_;
    PpmSlicer slicer_;
    Modulator modulator_;
    std::vector<float> slots_, soft_bits_;
    std::vector<double> slot_times_;
    std::vector<uint8_t> bits_;
    int64_t ticks_ = 0;
};

}  // namespace gr::fsofec
