#pragma once

#include <deque>

#include "modem/hpe/row_delays.h"

namespace gr::fsofec::hpe {

/// Frames in, codewords out. It also gives those that the stream's ends have cut, if enough of
/// them is there, but not the filling with which a sender starts and empties its interleaver.
class Deinterleaver {
public:
    explicit Deinterleaver(const HpeFormat& format);

    void write_to(std::vector<float>& llrs, std::vector<HpeCodeword>& words) {
        llrs_ = &llrs;
        words_ = &words;
    }

    /// `llrs` has a row for each symbol.
    void push(Span<const float> llrs, const FrameInfo& info, const HpeLevels& levels);
    /// The next frame is of another transmission.
    void close();

private:
    void step(const HpeCodeword& frame);
    bool is_worth_decoding(bool is_whole) const;

    HpeFormat format_;
    RowDelays delays_;
    /// How far each slot lies under its symbol's likeliest.
    std::vector<uint8_t> shortfalls_;
    /// The frames over which the next codeword is spread.
    std::deque<HpeCodeword> span_;
    std::vector<float>* llrs_ = nullptr;
    std::vector<HpeCodeword>* words_ = nullptr;
};

}  // namespace gr::fsofec::hpe
