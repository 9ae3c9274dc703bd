#include <gnuradio/fsofec/blocks/fec.h>

#include <algorithm>

#include "blocks/tags.h"
#include "require.h"

namespace gr::fsofec {

mode_decoder::sptr mode_decoder::make(const Decoders& decoders) {
    require(!decoders.empty() && std::count(decoders.begin(), decoders.end(), nullptr) == 0,
            "the block needs a decoder for each mode");
    for (const auto& decoder : decoders) {
        require(!decoder->inter_frame(), "a link with several modes cannot have shared bits");
    }
    return gnuradio::make_block_sptr<mode_decoder>(decoders);
}

mode_decoder::mode_decoder(const Decoders& decoders)
    : finite_block("fsofec_mode_decoder", sizeof(float), 1, 0), decoders_(decoders) {
    size_t longest = 0;
    for (const auto& decoder : decoders) longest = std::max(longest, decoder->k());
    set_output_multiple(static_cast<int>(longest));
}

void mode_decoder::set_effort(size_t effort) {
    for (const auto& decoder : decoders_) decoder->set_effort(effort);
}

void mode_decoder::forecast(int /*noutput_items*/, gr_vector_int& required) {
    required[0] = static_cast<int>(needed_);
}

int mode_decoder::general_work(int noutput_items, gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items) {
    size_t run = ninput_items[0];
    get_tags_in_window(tags_, 0, 0, run, tags::frame_key());
    for (const gr::tag_t& tag : tags_) {
        const size_t mode = tags::mode_of(tag.value, decoders_.size());
        if (tag.offset == nitems_read(0)) mode_ = mode;
        if (mode != mode_) run = std::min<size_t>(run, tag.offset - nitems_read(0));
    }
    Decoder& decoder = *decoders_[mode_];
    const size_t n = decoder.n();
    const size_t k = decoder.k();
    const size_t words = std::min(run / n, noutput_items / k);
    needed_ = 1;
    if (words == 0) {
        // Wait for the rest of the codeword, unless a new mode has cut it short.
        const bool cut_short = run < static_cast<size_t>(ninput_items[0]);
        consume_each(cut_short ? static_cast<int>(run) : 0);
        if (!cut_short) needed_ = n;
        return 0;
    }
    verdicts_.resize(words);
    decoder.decode({static_cast<const float*>(input_items[0]), words * n},
                   {static_cast<uint8_t*>(output_items[0]), words * k}, verdicts_);
    get_tags_in_window(tags_, 0, 0, words * n);
    for (gr::tag_t& tag : tags_) {
        tag.offset = nitems_written(0) + (tag.offset - nitems_read(0)) / n * k;
        add_item_tag(0, tag);
    }
    for (size_t i = 0; i < words; ++i) {
        add_item_tag(0, nitems_written(0) + i * k, tags::verdict_key(), tags::to_pmt(verdicts_[i]));
    }
    consume_each(static_cast<int>(words * n));
    return static_cast<int>(words * k);
}

}  // namespace gr::fsofec
