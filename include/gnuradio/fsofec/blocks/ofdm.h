#pragma once

#include <gnuradio/fsofec/blocks/finite_block.h>
#include <gnuradio/fsofec/channel/front_end.h>
#include <gnuradio/fsofec/modem/ofdm.h>
#include <gnuradio/sync_block.h>

#include <atomic>

namespace gr::fsofec {

/// GNU Radio's FFT, for the classes of modem/ofdm.h.
std::unique_ptr<RealFft> make_real_fft(const OfdmFormat& format);

/// Coded bits in, one a byte; intensity from 0 to 1 out.
class ofdm_modulator : public stream_block<uint8_t, float> {
public:
    using sptr = std::shared_ptr<ofdm_modulator>;
    static sptr make(const OfdmFormat& format, double samples_per_slot = 1);
    ofdm_modulator(const OfdmFormat& format, double samples_per_slot);

private:
    void push(Span<const uint8_t> in, std::vector<float>& out) override;
    void finish(std::vector<float>& out) override;

    OfdmModulator modulator_;
};

/// Samples in; LLRs out, with a "frame" and a "csi" tag on each frame's first.
class ofdm_demodulator : public stream_block<float, float> {
public:
    using sptr = std::shared_ptr<ofdm_demodulator>;
    static sptr make(const OfdmFormat& format, double samples_per_slot = 1,
                     CarrierSnr snr = CarrierSnr::own, LlrRule rule = LlrRule::exact);
    ofdm_demodulator(const OfdmFormat& format, double samples_per_slot, CarrierSnr snr,
                     LlrRule rule);

    /// The latest frame's training symbols were found.
    bool locked() const { return locked_; }
    double best_correlation();
    ClockStatus status();
    CarrierMeasurements measurements();

private:
    void push(Span<const float> in, std::vector<float>& out) override;
    void finish(std::vector<float>& out) override;
    void reset() override;
    void tag_frames();

    std::function<std::unique_ptr<OfdmDemodulator>()> make_demodulator_;
    std::unique_ptr<OfdmDemodulator> demodulator_;
    size_t payload_;
    std::vector<OfdmFrame> frames_;
    std::atomic<bool> locked_ = false;
};

class front_end : public gr::sync_block {
public:
    using sptr = std::shared_ptr<front_end>;
    static sptr make(double sample_rate, double bandwidth, double drive);
    explicit front_end(const FrontEnd& model);

    int work(int noutput_items, gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override;

private:
    FrontEnd model_;
};

}  // namespace gr::fsofec
