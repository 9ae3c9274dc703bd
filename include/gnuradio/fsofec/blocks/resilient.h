// Each block wraps the class of the same name in ../modem.
#pragma once

#include <gnuradio/fsofec/blocks/wrapped.h>
#include <gnuradio/fsofec/modem/resilient.h>

namespace gr::fsofec {

using convolutional_interleaver = wrapped_block<ConvolutionalInterleaver, uint8_t, uint8_t>;
using convolutional_deinterleaver = wrapped_block<ConvolutionalDeinterleaver, float, float>;
using resilient_packer = wrapped_block<ResilientPacker, uint8_t, uint8_t>;

/// Takes a demodulator's LLRs, with their tags.
class resilient_unpacker : public soft_frame_block {
public:
    using sptr = std::shared_ptr<resilient_unpacker>;
    static sptr make(size_t length, size_t period, size_t modes, bool keeps_trace = true);
    resilient_unpacker(size_t length, size_t period, size_t modes, bool keeps_trace = true);

    StreamRecord record();

private:
    void push(Span<const float> in, std::vector<float>& out) override;
    void finish(std::vector<float>& out) override;
    void reset() override;

    size_t length_;
    size_t period_;
    size_t modes_;
    bool keeps_trace_;
    std::unique_ptr<ResilientUnpacker> unpacker_;
    std::vector<float> frame_;
    FrameInfo info_{};
    ChannelEstimate channel_;
    std::vector<SoftFrame> codewords_;
    std::vector<gr::tag_t> tags_;
};

}  // namespace gr::fsofec
