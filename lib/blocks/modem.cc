#include <gnuradio/fsofec/blocks/modem.h>

#include "blocks/tags.h"

namespace gr::fsofec {

interleaver::sptr interleaver::make(size_t length, size_t depth, bool shuffle) {
    return gnuradio::make_block_sptr<interleaver>(BlockInterleaver(length, depth, shuffle));
}

interleaver::interleaver(BlockInterleaver order)
    : frame_block("fsofec_interleaver", order.block_size(), order.block_size()),
      order_(std::move(order)) {}

void interleaver::process(Span<const uint8_t> in, Span<uint8_t> out) {
    order_.interleave(in, out);
}

deinterleaver::sptr deinterleaver::make(size_t length, size_t depth, bool shuffle) {
    return gnuradio::make_block_sptr<deinterleaver>(BlockInterleaver(length, depth, shuffle));
}

deinterleaver::deinterleaver(BlockInterleaver order)
    : frame_block("fsofec_deinterleaver", order.block_size(), order.block_size()),
      order_(std::move(order)) {}

void deinterleaver::process(Span<const float> in, Span<float> out) {
    order_.deinterleave(in, out);
}

framer::sptr framer::make(const FrameFormat& format) {
    return gnuradio::make_block_sptr<framer>(format);
}

framer::framer(const FrameFormat& format)
    : stream_block("fsofec_framer",
                   static_cast<double>(format.period()) / static_cast<double>(format.payload())),
      framer_(format) {}

void framer::push(Span<const uint8_t> in, std::vector<uint8_t>& out) {
    framer_.push(in, out);
}

void framer::finish(std::vector<uint8_t>& out) {
    framer_.finish(out);
}

modulator::sptr modulator::make(Keying keying, double samples_per_bit, double subcarrier) {
    return gnuradio::make_block_sptr<modulator>(keying, samples_per_bit, subcarrier);
}

modulator::modulator(Keying keying, double samples_per_bit, double subcarrier)
    : stream_block("fsofec_modulator", samples_per_bit),
      modulator_(keying, samples_per_bit, subcarrier) {}

void modulator::push(Span<const uint8_t> in, std::vector<float>& out) {
    modulator_.push(in, out);
}

void modulator::finish(std::vector<float>& out) {
    modulator_.finish(out);
}

clock_recovery::sptr clock_recovery::make(double samples_per_symbol, size_t window, bool agile,
                                          size_t parts) {
    return gnuradio::make_block_sptr<clock_recovery>(samples_per_symbol, window, agile, parts);
}

clock_recovery::clock_recovery(double samples_per_symbol, size_t window, bool agile, size_t parts)
    : stream_block("fsofec_clock_recovery", static_cast<double>(parts) / samples_per_symbol),
      samples_per_symbol_(samples_per_symbol),
      window_(window),
      agile_(agile),
      parts_(parts),
      clock_(std::in_place, samples_per_symbol, window, agile, parts) {}

ClockStatus clock_recovery::status() {
    const gr::thread::scoped_lock lock(d_setlock);
    return clock_->status();
}

void clock_recovery::push(Span<const float> in, std::vector<float>& out) {
    clock_->push(in, out);
}

void clock_recovery::finish(std::vector<float>& out) {
    clock_->finish(out);
}

void clock_recovery::reset() {
    clock_.emplace(samples_per_symbol_, window_, agile_, parts_);
}

frame_sync::sptr frame_sync::make(const FrameFormat& format, Keying keying, double threshold) {
    return gnuradio::make_block_sptr<frame_sync>(format, keying, threshold);
}

frame_sync::frame_sync(const FrameFormat& format, Keying keying, double threshold)
    : stream_block("fsofec_frame_sync", 1),
      format_(format),
      keying_(keying),
      sync_(std::in_place, format, keying, threshold),
      threshold_(sync_->threshold()) {}

double frame_sync::best_correlation() {
    const gr::thread::scoped_lock lock(d_setlock);
    return sync_->best_correlation();
}

void frame_sync::push(Span<const float> in, std::vector<float>& out) {
    sync_->push(in, out, frames_);
    tag_frames();
}

void frame_sync::finish(std::vector<float>& out) {
    sync_->finish(out, frames_);
    tag_frames();
}

void frame_sync::reset() {
    sync_.emplace(format_, keying_, threshold_);
}

void frame_sync::tag_frames() {
    const size_t body = format_.body() * slots_per_bit(keying_);
    for (size_t i = 0; i < frames_.size(); ++i) {
        add_item_tag(0, nitems_written(0) + i * body, tags::frame_key(), tags::to_pmt(frames_[i]));
    }
    if (!frames_.empty()) locked_ = frames_.back().found;
    frames_.clear();
}

demodulator::sptr demodulator::make(const FrameFormat& format, Keying keying, Csi csi,
                                    bool equalized) {
    return gnuradio::make_block_sptr<demodulator>(format, keying, csi, equalized);
}

demodulator::demodulator(const FrameFormat& format, Keying keying, Csi csi, bool equalized)
    : frame_block("fsofec_demodulator", format.body() * slots_per_bit(keying), format.payload()),
      demodulator_(format, keying, csi, equalized) {}

void demodulator::process(Span<const float> in, Span<float> out) {
    const size_t body = demodulator_.body_slots();
    for (size_t i = 0; i < in.size() / body; ++i) {
        const auto& estimate =
            demodulator_.demodulate(in.row(i, body), out.row(i, demodulator_.payload()));
        tag_frame(i, tags::csi_key(), tags::to_pmt(estimate));
    }
}

}  // namespace gr::fsofec
