#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <vector>

namespace gr::fsofec {

/// A frame is a preamble and a body. The body holds `payload` bits, with the pilot before every
/// `pilot_spacing` of them. Without `repeat_preamble`, only the first frame has a preamble.
class FrameFormat {
public:
    static constexpr size_t kMinPreamble = 16;
    static constexpr size_t kMaxPreamble = 16384;
    static constexpr size_t kMaxBody = size_t{1} << 23U;

    FrameFormat(std::vector<uint8_t> preamble, std::vector<uint8_t> pilot, size_t pilot_spacing,
                size_t payload, bool repeat_preamble = true);

    const std::vector<uint8_t>& preamble() const { return preamble_; }
    const std::vector<uint8_t>& pilot() const { return pilot_; }
    size_t pilot_spacing() const { return pilot_spacing_; }
    size_t payload() const { return payload_; }
    bool repeat_preamble() const { return repeat_preamble_; }

    /// A group is one pilot and the payload bits after it. The last may be short.
    size_t groups() const { return (payload_ + pilot_spacing_ - 1) / pilot_spacing_; }
    size_t body() const { return payload_ + groups() * pilot_.size(); }
    /// Bits from one body to the next.
    size_t period() const { return body() + (repeat_preamble_ ? preamble_.size() : 0); }

private:
    std::vector<uint8_t> preamble_;
    std::vector<uint8_t> pilot_;
    size_t pilot_spacing_;
    size_t payload_;
    bool repeat_preamble_;
};

/// Adds preambles and pilots to a stream of bits.
class Framer {
public:
    explicit Framer(FrameFormat format) : format_(std::move(format)) {}

    /// Both append to `framed`. `finish` fills the last frame with 0101...
    void push(Span<const uint8_t> bits, std::vector<uint8_t>& framed);
    void finish(std::vector<uint8_t>& framed);

private:
    FrameFormat format_;
    size_t position_ = 0;
    bool started_ = false;
};

}  // namespace gr::fsofec
