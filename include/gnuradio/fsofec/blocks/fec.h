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

}  // namespace gr::fsofec
