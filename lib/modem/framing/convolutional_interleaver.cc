#include <gnuradio/fsofec/modem/convolutional_interleaver.h>
#include <gnuradio/fsofec/random.h>

#include <boost/endian/conversion.hpp>

#include <algorithm>

#include "fec/llr.h"
#include "modem/common/vector_sums.h"
#include "require.h"

namespace gr::fsofec {
namespace {

constexpr float kSoftSteps = 8;

/// to[i] = from[places[i]], with a store for every eight.
void gather(const uint8_t* from, Span<const uint16_t> places, uint8_t* to) {
    size_t i = 0;
    for (; i + 8 <= places.size(); i += 8) {
        uint64_t eight = 0;
        for (size_t j = 0; j < 8; ++j) eight |= uint64_t{from[places[i + j]]} << (8 * j);
        boost::endian::store_little_u64(to + i, eight);
    }
    for (; i < places.size(); ++i) to[i] = from[places[i]];
}

}  // namespace

DelayLines::DelayLines(size_t length, size_t depth, bool inverse, uint8_t blank)
    : inverse_(inverse), starts_{0} {
    require(length >= 1 && length <= kMaxLength, "the interleaver takes codewords of 1 to ",
            kMaxLength, " bits, not ", length);
    require(depth >= 1 && depth <= std::min(kMaxDepth, length), "the interleaver spans from 1 to ",
            std::min(kMaxDepth, length), " frames, not ", depth);
    const std::vector<uint32_t> order = Random(length).permutation(length);
    std::vector<uint16_t> targets;
    for (size_t branch = 0; branch < depth; ++branch) {
        for (size_t place = branch; place < length; place += depth) {
            sources_.push_back(order[place]);
            targets.push_back(place);
        }
        starts_.push_back(sources_.size());
    }
    if (inverse) sources_.swap(targets);
    places_in_ring_.resize(length);
    for (size_t i = 0; i < length; ++i) places_in_ring_[targets[i]] = i;
    due_.resize(length);
    ring_.assign(length * depth, blank);
}

void DelayLines::step(const uint8_t* in, uint8_t* out) {
    const auto piece = [this](size_t branch) {
        const size_t row = now_ + (inverse_ ? depth() - 1 - branch : branch);
        return &ring_[(row < depth() ? row : row - depth()) * length() + starts_[branch]];
    };
    // Each branch writes a short piece of another row, which no cache holds.
    constexpr size_t kAhead = 8;
    for (size_t branch = 0; branch < depth(); ++branch) {
        const size_t count = starts_[branch + 1] - starts_[branch];
        if (branch + kAhead < depth()) {
            __builtin_prefetch(piece(branch + kAhead), 1);
            __builtin_prefetch(piece(branch + kAhead) + count / 2, 1);
        }
        gather(in, {&sources_[starts_[branch]], count}, piece(branch));
    }
    // Every place of a row is written again before the row is next due. Reading it in order
    // first lets the processor fetch it from memory ahead.
    std::copy_n(&ring_[now_ * length()], length(), due_.begin());
    gather(due_.data(), places_in_ring_, out);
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
    : DelayLines(length, depth, true, 0), in_(length), out_(length) {}

void ConvolutionalDeinterleaver::next(Span<const float> frame, Span<float> codeword,
                                      Span<const uint8_t> flips) {
    require((frame.empty() || frame.size() == length()) && codeword.size() == length() &&
                flips.size() <= length(),
            "a frame and a codeword have ", length(), " LLRs");
    quantize_llrs(frame, in_.data(), INT8_MAX, -kSoftSteps);
    std::fill(in_.begin() + static_cast<ptrdiff_t>(frame.size()), in_.end(), 0);
    std::transform(flips.begin(), flips.end(), in_.begin(), in_.begin(),
                   [](uint8_t flip, int8_t soft) { return (soft ^ -flip) + flip; });
    step(reinterpret_cast<uint8_t*>(in_.data()), reinterpret_cast<uint8_t*>(out_.data()));
    widen(out_, 1 / kSoftSteps, codeword.data());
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
