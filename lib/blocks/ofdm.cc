#include <gnuradio/fsofec/blocks/ofdm.h>

#include <gnuradio/fft/fft.h>
#include <gnuradio/io_signature.h>

#include "blocks/buffering.h"
#include "blocks/tags.h"

namespace gr::fsofec {
namespace {

class GnuRadioFft : public RealFft {
public:
    explicit GnuRadioFft(size_t size)
        : size_(size), forward_(static_cast<int>(size)), inverse_(static_cast<int>(size)) {}

    Span<float> samples() override { return {forward_.get_inbuf(), size_}; }
    Span<Qam::Point> bins() override { return {forward_.get_outbuf(), size_ / 2 + 1}; }
    void forward() override { forward_.execute(); }
    void inverse() override {
        std::copy_n(forward_.get_outbuf(), size_ / 2 + 1, inverse_.get_inbuf());
        inverse_.execute();
        std::copy_n(inverse_.get_outbuf(), size_, forward_.get_inbuf());
    }

private:
    size_t size_;
    gr::fft::fft_real_fwd forward_;
    gr::fft::fft_real_rev inverse_;
};

double samples_per_bit(const OfdmFormat& format, double samples_per_slot) {
    format.check_rate(samples_per_slot);
    return samples_per_slot * static_cast<double>(format.period()) /
           static_cast<double>(format.payload());
}

}  // namespace

std::unique_ptr<RealFft> make_real_fft(const OfdmFormat& format) {
    return std::make_unique<GnuRadioFft>(format.settings().fft_size);
}

ofdm_modulator::sptr ofdm_modulator::make(const OfdmFormat& format, double samples_per_slot) {
    return gnuradio::make_block_sptr<ofdm_modulator>(format, samples_per_slot);
}

ofdm_modulator::ofdm_modulator(const OfdmFormat& format, double samples_per_slot)
    : stream_block("fsofec_ofdm_modulator", samples_per_bit(format, samples_per_slot)),
      modulator_(format, samples_per_slot, make_real_fft(format)) {}

void ofdm_modulator::push(Span<const uint8_t> in, std::vector<float>& out) {
    modulator_.push(in, out);
}

void ofdm_modulator::finish(std::vector<float>& out) {
    modulator_.finish(out);
}

ofdm_demodulator::sptr ofdm_demodulator::make(const OfdmFormat& format, double samples_per_slot,
                                              CarrierSnr snr, LlrRule rule) {
    return gnuradio::make_block_sptr<ofdm_demodulator>(format, samples_per_slot, snr, rule);
}

ofdm_demodulator::ofdm_demodulator(const OfdmFormat& format, double samples_per_slot,
                                   CarrierSnr snr, LlrRule rule)
    : stream_block("fsofec_ofdm_demodulator", 1 / samples_per_bit(format, samples_per_slot)),
      make_demodulator_([=] {
          return std::make_unique<OfdmDemodulator>(format, samples_per_slot, snr, rule,
                                                   make_real_fft(format));
      }),
      demodulator_(make_demodulator_()),
      payload_(format.payload()) {
    // A decoder may hold a frame's last words back until the next frame has come.
    set_min_output_buffer(0, static_cast<long>(std::max(kBufferItems, 5 * payload_)));
}

double ofdm_demodulator::best_correlation() {
    const gr::thread::scoped_lock lock(d_setlock);
    return demodulator_->best_correlation();
}

ClockStatus ofdm_demodulator::status() {
    const gr::thread::scoped_lock lock(d_setlock);
    return demodulator_->status();
}

CarrierMeasurements ofdm_demodulator::measurements() {
    const gr::thread::scoped_lock lock(d_setlock);
    return demodulator_->measurements();
}

void ofdm_demodulator::push(Span<const float> in, std::vector<float>& out) {
    demodulator_->push(in, out, frames_);
    tag_frames();
}

void ofdm_demodulator::finish(std::vector<float>& out) {
    demodulator_->finish(out, frames_);
    tag_frames();
}

void ofdm_demodulator::reset() {
    demodulator_ = make_demodulator_();
}

void ofdm_demodulator::tag_frames() {
    uint64_t offset = nitems_written(0);
    for (const OfdmFrame& frame : frames_) {
        add_item_tag(0, offset, tags::frame_key(), tags::to_pmt(frame.info));
        const ChannelEstimate& levels = frame.estimate;
        const double gain = levels.amplitude.front();
        // The variance is that along one axis of the constellation.
        add_item_tag(0, offset, tags::csi_key(),
                     tags::to_pmt(levels, gain * gain, 2.0 * levels.noise_variance));
        locked_ = frame.info.found;
        offset += payload_;
    }
    frames_.clear();
}

front_end::sptr front_end::make(double sample_rate, double bandwidth, double drive) {
    return gnuradio::make_block_sptr<front_end>(FrontEnd(sample_rate, bandwidth, drive));
}

front_end::front_end(const FrontEnd& model)
    : gr::sync_block("fsofec_front_end", gr::io_signature::make(1, 1, sizeof(float)),
                     gr::io_signature::make(1, 1, sizeof(float))),
      model_(model) {
    set_min_output_buffer(0, kBufferItems);
}

int front_end::work(int noutput_items, gr_vector_const_void_star& input_items,
                    gr_vector_void_star& output_items) {
    const auto count = static_cast<size_t>(noutput_items);
    model_.process({static_cast<const float*>(input_items[0]), count},
                   {static_cast<float*>(output_items[0]), count});
    return noutput_items;
}

}  // namespace gr::fsofec
