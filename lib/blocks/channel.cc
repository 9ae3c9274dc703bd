#include <gnuradio/fsofec/blocks/channel.h>

#include <gnuradio/io_signature.h>

#include "blocks/buffering.h"

namespace gr::fsofec {

fading_channel::sptr fading_channel::make(double sample_rate, double samples_per_slot,
                                          double snr_db, const Turbulence& turbulence,
                                          double coherence_time, uint64_t seed) {
    return gnuradio::make_block_sptr<fading_channel>(std::make_shared<FadingChannel>(
        sample_rate, samples_per_slot, snr_db, turbulence, coherence_time, seed));
}

fading_channel::fading_channel(std::shared_ptr<FadingChannel> channel)
    : gr::sync_block("fsofec_fading_channel", gr::io_signature::make(1, 1, sizeof(float)),
                     gr::io_signature::make(1, 2, sizeof(float))),
      channel_(std::move(channel)) {
    set_min_output_buffer(0, kBufferItems);
    set_min_output_buffer(1, kBufferItems);
}

int fading_channel::work(int noutput_items, gr_vector_const_void_star& input_items,
                         gr_vector_void_star& output_items) {
    const auto count = static_cast<size_t>(noutput_items);
    Span<float> gains;
    if (output_items.size() > 1) gains = {static_cast<float*>(output_items[1]), count};
    channel_->process({static_cast<const float*>(input_items[0]), count},
                      {static_cast<float*>(output_items[0]), count}, gains);
    return noutput_items;
}

}  // namespace gr::fsofec
