#include <gnuradio/fsofec/modem/convolutional_interleaver.h>
#include <gnuradio/fsofec/random.h>

#include <algorithm>
#include <cmath>

#include "require.h"

namespace gr::fsofec {
namespace {

constexpr float kSoftSteps = 8;
constexpr float kLargestSoft = 127;
constexpr uint8_t kSoftZero = 128;

uint8_t to_soft(float llr) {
    float scaled = std::isnan(llr) ? 0 : llr * kSoftSteps;
    scaled = scaled > -kLargestSoft ? scaled : -kLargestSoft;
    scaled = scaled < kLargestSoft ? scaled : kLargestSoft;
    return static_cast<uint8_t>(static_cast<int32_t>(scaled + (kSoftZero + 0.5F)));
}

}  // namespace

DelayLines::DelayLines(size_t length, size_t depth, bool inverse, uint8_t blank)
    : inverse_(inverse), blank_(blank), starts_{0} {
    require(length >= 1 && length <= kMaxLength, "the interleaver takes codewords of 1 to ",
            kMaxLength, " bits, not ", length);
    require(depth >= 1 && depth <= std::min(kMaxDepth, length), "the interleaver spans from 1 to ",
            std::min(kMaxDepth, length), " frames, not ", depth);
    const std::vector<uint32_t> order = Random(length).permutation(length);
    for (size_t branch = 0; branch < depth; ++branch) {
        for (size_t place = branch; place < length; place += depth) {
            sources_.push_back(order[place]);
            targets_.push_back(place);
        }
        starts_.push_back(sources_.size());
    }
    if (inverse) sources_.swap(targets_);
    ring_.assign(length * depth, blank);
}

void DelayLines::step(const uint8_t* in, uint8_t* out) {
    const uint32_t* sources = sources_.data();
    for (size_t branch = 0; branch < depth(); ++branch) {
        const size_t delay = inverse_ ? depth() - 1 - branch : branch;
        uint8_t* later = &ring_[(now_ + delay) % depth() * length()];
        for (size_t i = starts_[branch], end = starts_[branch + 1]; i < end; ++i) {
            later[i] = in[sources[i]];
        }
    }
    uint8_t* due = &ring_[now_ * length()];
    for (const uint32_t target : targets_) out[target] = std::exchange(*due++, blank_);
    now_ = (now_ + 1) % depth();
}

ConvolutionalInterleaver::ConvolutionalInterleaver(size_t length, size_t depth)
    : DelayLines(length, depth, false, kFiller) {}

void ConvolutionalInterleaver::put_out(std::vector<uint8_t>& frames) {
    frames.resize(frames.size() + length());
    step(codeword_.data(), &frames[frames.size() - length()]);
    codeword_.clear();
}

void ConvolutionalInterleaver::push(Span<const uint8_t> bits, std::vector<uint8_t>& frames) {
    for (const uint8_t* next = bits.begin(); next != bits.end();) {
        const size_t count = std::min<size_t>(length() - codeword_.size(), bits.end() - next);
        codeword_.insert(codeword_.end(), next, next + count);
        next += count;
        started_ = true;
        if (codeword_.size() < length()) break;
        for (uint8_t& bit : codeword_) bit &= 1U;
        put_out(frames);
    }
}

void ConvolutionalInterleaver::finish(std::vector<uint8_t>& frames) {
    for (uint8_t bit = 0; !codeword_.empty(); bit ^= 1U) push({&bit, 1}, frames);
    for (size_t due = depth() - 1; started_ && due > 0; --due) {
        codeword_.assign(length(), kFiller);
        put_out(frames);
    }
    started_ = false;
}

ConvolutionalDeinterleaver::ConvolutionalDeinterleaver(size_t length, size_t depth)
    : DelayLines(length, depth, true, kSoftZero), in_(length), out_(length) {}

void ConvolutionalDeinterleaver::next(Span<const float> frame, Span<float> codeword) {
    require((frame.empty() || frame.size() == length()) && codeword.size() == length(),
            "a frame and a codeword have ", length(), " LLRs");
    std::fill(std::transform(frame.begin(), frame.end(), in_.begin(), to_soft), in_.end(),
              kSoftZero);
    step(in_.data(), out_.data());
    std::transform(out_.begin(), out_.end(), codeword.begin(),
                   [](uint8_t soft) { return static_cast<float>(soft - kSoftZero) / kSoftSteps; });
}

void ConvolutionalDeinterleaver::push(Span<const float> llrs, std::vector<float>& codewords) {
    for (const float* in = llrs.begin(); in != llrs.end();) {
        const size_t count = std::min<size_t>(length() - frame_.size(), llrs.end() - in);
        frame_.insert(frame_.end(), in, in + count);
        in += count;
        if (frame_.size() < length()) break;
        next(frame_, frame_);
        if (++frames_ >= depth()) codewords.insert(codewords.end(), frame_.begin(), frame_.end());
        frame_.clear();
    }
}

void ConvolutionalDeinterleaver::finish(std::vector<float>& codewords) {
    for (const float erasure = 0; !frame_.empty();) push({&erasure, 1}, codewords);
}

}  // namespace gr::fsofec
