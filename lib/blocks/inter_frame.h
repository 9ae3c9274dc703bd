#pragma once

#include <gnuradio/fsofec/blocks/fec.h>

namespace gr::fsofec {

/// The decoder block of an inter-frame code, whose failed words wait for the ones after them.
class inter_frame_block : public decoder_block {
public:
    /// Null for a decoder whose words stand alone.
    static sptr make_if_needed(const std::shared_ptr<Decoder>& decoder);
    explicit inter_frame_block(std::shared_ptr<PolarDecoder> decoder);

    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    void take(Span<const float> offered, size_t most_words);

    std::shared_ptr<PolarDecoder> polar_;
    size_t unwritten_ = 0;  // Words that were taken in: those held, and those in `words_`.
    std::vector<uint8_t> words_;
    std::vector<Verdict> settled_;
    std::vector<gr::tag_t> passing_;
};

}  // namespace gr::fsofec
