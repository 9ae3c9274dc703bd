#pragma once

#include <gnuradio/fsofec/modem/resilient.h>

#include <optional>

namespace gr::fsofec::resilient {

struct Header {
    uint32_t counter;
    uint32_t mode;
    uint32_t depth;
    /// How many frames in a row, up to this one, have started no codeword.
    uint32_t tail;
};

void write_header(const Header& header, Span<uint8_t> bits);
/// Nothing if its check fails.
std::optional<Header> read_header(Span<const float> llrs);

/// The sequence that is XORed into the payload of the frame with this counter.
void scrambling(uint32_t counter, Span<uint8_t> bits);

}  // namespace gr::fsofec::resilient
