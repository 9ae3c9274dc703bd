#include <gnuradio/fsofec/blocks/fec.h>

#include "blocks/inter_frame.h"
#include "blocks/tags.h"
#include "require.h"

namespace gr::fsofec {

encoder_block::sptr encoder_block::make(std::shared_ptr<Encoder> encoder) {
    require(encoder != nullptr, "the block needs an encoder");
    return gnuradio::make_block_sptr<encoder_block>(std::move(encoder));
}

encoder_block::encoder_block(std::shared_ptr<Encoder> encoder)
    : frame_block("fsofec_encoder", encoder->k(), encoder->n()), encoder_(std::move(encoder)) {}

void encoder_block::process(Span<const uint8_t> in, Span<uint8_t> out) {
    encoder_->encode(in, out);
}

decoder_block::sptr decoder_block::make(std::shared_ptr<Decoder> decoder) {
    require(decoder != nullptr, "the block needs a decoder");
    if (auto block = inter_frame_block::make_if_needed(decoder)) return block;
    return gnuradio::make_block_sptr<decoder_block>(std::move(decoder));
}

decoder_block::decoder_block(std::shared_ptr<Decoder> decoder)
    : frame_block("fsofec_decoder", decoder->n(), decoder->k()), decoder_(std::move(decoder)) {}

void decoder_block::process(Span<const float> in, Span<uint8_t> out) {
    verdicts_.resize(in.size() / decoder_->n());
    decoder_->decode(in, out, verdicts_);
    for (size_t i = 0; i < verdicts_.size(); ++i) {
        tag_frame(i, tags::verdict_key(), tags::to_pmt(verdicts_[i]));
    }
}

}  // namespace gr::fsofec
