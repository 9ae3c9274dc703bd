#include <gnuradio/fsofec/blocks/hpe.h>

#include "blocks/tags.h"

namespace gr::fsofec {

hpe_demodulator::sptr hpe_demodulator::make(const HpeFormat& format, double samples_per_slot,
                                            bool time_tags) {
    return gnuradio::make_block_sptr<hpe_demodulator>(format, samples_per_slot, time_tags);
}

hpe_demodulator::hpe_demodulator(const HpeFormat& format, double samples_per_slot, bool time_tags)
    : stream_block("fsofec_hpe_demodulator", time_tags ? static_cast<double>(format.order()) : 1),
      format_(format),
      samples_per_slot_(samples_per_slot),
      time_tags_(time_tags),
      demodulator_(std::make_unique<HpeDemodulator>(format, samples_per_slot, time_tags)) {
    // Room for the decoder's threads to take a codeword each.
    set_min_output_buffer(0, static_cast<long>(8 * format.symbols() * format.order()));
}

HpeStatus hpe_demodulator::status() {
    const gr::thread::scoped_lock lock(d_setlock);
    return demodulator_->status();
}

void hpe_demodulator::push(Span<const float> in, std::vector<float>& out) {
    demodulator_->push(in, out, words_);
    publish();
}

void hpe_demodulator::finish(std::vector<float>& out) {
    demodulator_->finish(out, words_);
    publish();
}

void hpe_demodulator::reset() {
    demodulator_ = std::make_unique<HpeDemodulator>(format_, samples_per_slot_, time_tags_);
}

void hpe_demodulator::publish() {
    for (const auto& [first_llr, info, levels] : words_) {
        const pmt::pmt_t csi = tags::to_pmt(
            ChannelEstimate{levels.amplitude, levels.off_level, levels.noise_variance});
        const uint64_t offset = nitems_written(0) + first_llr;
        add_item_tag(0, offset, tags::frame_key(), tags::to_pmt(info));
        add_item_tag(
            0, offset, tags::csi_key(),
            pmt::dict_add(csi, pmt::intern("photon_size"), pmt::from_double(levels.photon_size)));
        locked_ = info.found;
    }
    words_.clear();
}

}  // namespace gr::fsofec
