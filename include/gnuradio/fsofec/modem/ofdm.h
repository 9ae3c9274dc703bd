// Real-valued OFDM for intensity modulation. A slot is one sample of the transmitter's inverse FFT.
#pragma once

#include <gnuradio/fsofec/modem/clock_recovery.h>
#include <gnuradio/fsofec/modem/demodulator.h>
#include <gnuradio/fsofec/modem/frame_sync.h>
#include <gnuradio/fsofec/modem/qam.h>

namespace gr::fsofec {

/// An FFT of real samples, unscaled in both directions, on buffers of its own.
class RealFft {
public:
    virtual ~RealFft() = default;

    virtual Span<float> samples() = 0;
    /// From 0 Hz to half the sample rate.
    virtual Span<Qam::Point> bins() = 0;
    /// Each fills one buffer from the other, which it may spoil.
    virtual void forward() = 0;
    virtual void inverse() = 0;
};

/// A frame is training symbols and then data symbols, which hold as many whole words as fit.
class OfdmFormat {
public:
    static constexpr size_t kMaxFrameSlots = size_t{1} << 22U;
    static constexpr double kMaxSamplesPerSlot = 256;

    struct Settings {
        size_t word_bits = 1024;
        size_t qam = 16;
        size_t fft_size = 512;
        size_t empty_carriers = 8;  ///< Counted from 0 Hz.
        size_t carriers = 128;
        size_t cyclic_prefix = 16;
        size_t training_symbols = 4;
        size_t data_symbols = 64;
        double bias = 0.5;
        double clipping_db = 11;  ///< Half the range of intensity, over the signal's RMS.
    };

    explicit OfdmFormat(const Settings& settings);

    const Settings& settings() const { return settings_; }
    const Qam& qam() const { return qam_; }
    size_t symbol_slots() const { return settings_.fft_size + settings_.cyclic_prefix; }
    size_t training_slots() const { return settings_.training_symbols * symbol_slots(); }
    size_t period() const { return training_slots() + settings_.data_symbols * symbol_slots(); }
    size_t symbol_bits() const { return settings_.carriers * qam_.bits(); }
    size_t payload() const { return scrambler_.size() - scrambler_.size() % settings_.word_bits; }
    double rms() const;
    /// The upper edge of the highest carrier, in cycles a slot.
    double bandwidth() const;
    /// Throw unless samples at this rate can hold the signal.
    void check_rate(double samples_per_slot) const;

    /// A row of carriers for each training symbol.
    const std::vector<Qam::Point>& training() const { return training_; }
    /// Added to the data symbols' bits, so that no payload makes the carriers peak together.
    const std::vector<uint8_t>& scrambler() const { return scrambler_; }
    /// Append the slots of whole rows of carriers, with neither bias nor clipping.
    void synthesize(Span<const Qam::Point> points, RealFft& fft, std::vector<float>& slots) const;
    /// What a point of 1 puts in its bin of the inverse FFT.
    double bin_scale() const;

private:
    Settings settings_;
    Qam qam_;
    std::vector<Qam::Point> training_;
    std::vector<uint8_t> scrambler_;
};

/// Coded bits in, one a byte; intensity from 0 to 1 out.
class OfdmModulator {
public:
    OfdmModulator(const OfdmFormat& format, double samples_per_slot, std::unique_ptr<RealFft> fft);
    ~OfdmModulator();

    /// Both append to `samples`. `finish` fills the last frame with 0101..., and starts anew.
    void push(Span<const uint8_t> bits, std::vector<float>& samples);
    void finish(std::vector<float>& samples);

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

/// Which SNR scales a carrier's LLRs.
enum class CarrierSnr : uint8_t { own, average };

struct OfdmFrame {
    FrameInfo info;
    /// One amplitude, the gain of the intensity, and a noise that gives the carriers' mean Es/N0.
    ChannelEstimate estimate;
};

/// Totals over the frames whose training symbols were found.
struct CarrierMeasurements {
    static constexpr size_t kMaxPoints = 32768;

    uint64_t frames = 0;
    std::vector<double> signal;  ///< For each carrier, as is `noise`.
    std::vector<double> noise;
    std::vector<Qam::Point> points;  ///< The first equalized data symbols, a row for each.
};

/// Samples in, at any rate, gain, offset and sign; the LLRs of whole frames out. Once it has found
/// a frame it puts out one every period, with LLRs of 0 for what it could not receive.
class OfdmDemodulator {
public:
    OfdmDemodulator(const OfdmFormat& format, double samples_per_slot, CarrierSnr snr, LlrRule rule,
                    std::unique_ptr<RealFft> fft);
    ~OfdmDemodulator();

    /// Both append. After `finish` the object takes no more samples.
    void push(Span<const float> samples, std::vector<float>& llrs, std::vector<OfdmFrame>& frames);
    void finish(std::vector<float>& llrs, std::vector<OfdmFrame>& frames);

    ClockStatus status() const;
    double best_correlation() const;
    const CarrierMeasurements& measurements() const;

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

}  // namespace gr::fsofec
