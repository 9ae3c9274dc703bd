#pragma once

#include <gnuradio/fsofec/blocks/finite_block.h>
#include <gnuradio/fsofec/fec/ldpc.h>
#include <gnuradio/fsofec/fec/polar.h>

namespace gr::fsofec {

/// k bits in, n bits out, one bit a byte.
class encoder_block : public frame_block<uint8_t, uint8_t> {
public:
    using sptr = std::shared_ptr<encoder_block>;
    static sptr make(std::shared_ptr<Encoder> encoder);
    explicit encoder_block(std::shared_ptr<Encoder> encoder);

private:
    void process(Span<const uint8_t> in, Span<uint8_t> out) override;

    std::shared_ptr<Encoder> encoder_;
};

/// n LLRs in, k bits out. The first bit of each word has a "verdict" tag, a symbol.
class decoder_block : public frame_block<float, uint8_t> {
public:
    using sptr = std::shared_ptr<decoder_block>;
    static sptr make(std::shared_ptr<Decoder> decoder);
    explicit decoder_block(std::shared_ptr<Decoder> decoder);

    size_t effort() const { return decoder_->effort(); }
    void set_effort(size_t effort) { decoder_->set_effort(effort); }

private:
    void process(Span<const float> in, Span<uint8_t> out) override;

    std::shared_ptr<Decoder> decoder_;
    std::vector<Verdict> verdicts_;
};

/// The same for a link that changes its code: each "frame" tag's mode picks the decoder.
class mode_decoder : public finite_block {
public:
    using sptr = std::shared_ptr<mode_decoder>;
    using Decoders = std::vector<std::shared_ptr<Decoder>>;
    static sptr make(const Decoders& decoders);
    explicit mode_decoder(const Decoders& decoders);

    size_t effort() const { return decoders_[0]->effort(); }
    void set_effort(size_t effort);

    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    Decoders decoders_;
    size_t mode_ = 0;
    size_t needed_ = 1;
    std::vector<Verdict> verdicts_;
    std::vector<gr::tag_t> tags_;
};

}  // namespace gr::fsofec
