#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <vector>

namespace gr::fsofec {

/// Spreads each codeword of `length` bits over `depth` frames of the same length. Place p of a
/// frame carries bit permutation[p] of the codeword that came p mod `depth` frames earlier.
class DelayLines {
public:
    static constexpr size_t kMaxDepth = 4096;
    static constexpr size_t kMaxLength = 65536;

    size_t length() const { return sources_.size(); }
    size_t depth() const { return starts_.size() - 1; }

protected:
    DelayLines(size_t length, size_t depth, bool inverse, uint8_t blank);

    /// One frame in and one out. What has not come in is `blank`.
    void step(const uint8_t* in, uint8_t* out);

private:
    bool inverse_;
    // By branch, and then by place.
    std::vector<uint16_t> sources_;
    std::vector<size_t> starts_;
    std::vector<uint8_t> ring_, due_;
    std::vector<uint16_t> places_in_ring_;
    size_t now_ = 0;
};

class ConvolutionalInterleaver : public DelayLines {
public:
    /// Stands at the places that have no codeword, at a stream's start and end. Its bit is 0.
    static constexpr uint8_t kFiller = 2;

    ConvolutionalInterleaver(size_t length, size_t depth);

    /// Both append to `frames`. `finish` fills the last codeword with 0101..., and adds the
    /// `depth` - 1 frames that are still due.
    void push(Span<const uint8_t> bits, std::vector<uint8_t>& frames);
    void finish(std::vector<uint8_t>& frames);

private:
    void put_out(std::vector<uint8_t>& frames);

    std::vector<uint8_t> codeword_;
    bool started_ = false;
};

/// Keeps LLRs in 8 bits, in steps of 1/8.
class ConvolutionalDeinterleaver : public DelayLines {
public:
    ConvolutionalDeinterleaver(size_t length, size_t depth);

    /// Takes a frame, or none for one that was missed, and gives the codeword that it completes:
    /// the one that started `depth` - 1 frames earlier. `flips` descrambles: it has a 1 for each
    /// of the frame's LLRs whose sign is to be reversed.
    void next(Span<const float> frame, Span<float> codeword, Span<const uint8_t> flips = {});
    /// For a stream from its start, with nothing missed. Appends the codewords that are complete.
    void push(Span<const float> llrs, std::vector<float>& codewords);
    /// A partial last frame is filled with erasures.
    void finish(std::vector<float>& codewords);

private:
    std::vector<int8_t> in_, out_;
    std::vector<float> frame_;
    size_t frames_ = 0;
};

}  // namespace gr::fsofec
