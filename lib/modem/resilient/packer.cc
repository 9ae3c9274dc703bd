#include "modem/resilient/header.h"
#include "require.h"

namespace gr::fsofec {

ResilientPacker::ResilientPacker(size_t length, size_t depth, size_t mode)
    : interleaver_(length, depth), mode_(mode) {
    require(mode < kResilientModes, "the header has room for ", kResilientModes, " modes");
}

void ResilientPacker::pack(std::vector<uint8_t>& frames) {
    const size_t length = interleaver_.length();
    for (size_t start = 0; start < interleaved_.size(); start += length) {
        const uint8_t* in = &interleaved_[start];
        // The first place of a frame is not delayed, so it shows whether a codeword starts.
        if (*in == ConvolutionalInterleaver::kFiller) ++tail_;
        frames.resize(frames.size() + kResilientHeader + length);
        uint8_t* out = &frames[frames.size() - length];
        resilient::write_header({counter_, static_cast<uint32_t>(mode_),
                                 static_cast<uint32_t>(interleaver_.depth()), tail_},
                                {out - kResilientHeader, kResilientHeader});
        resilient::scrambling(counter_++, {out, length});
        for (size_t i = 0; i < length; ++i) out[i] ^= in[i] & 1U;
    }
    interleaved_.clear();
}

void ResilientPacker::push(Span<const uint8_t> bits, std::vector<uint8_t>& frames) {
    interleaver_.push(bits, interleaved_);
    pack(frames);
}

void ResilientPacker::finish(std::vector<uint8_t>& frames) {
    interleaver_.finish(interleaved_);
    pack(frames);
    counter_ = tail_ = 0;
}

}  // namespace gr::fsofec
