#pragma once

#include <gnuradio/fsofec/span.h>

#include <array>
#include <cstdint>
#include <vector>

namespace gr::fsofec {

/// A CRC over bits, one a byte. The first bit is the highest power; nothing is reflected.
class Crc {
public:
    /// No CRC: width 0, and every word passes.
    Crc() = default;
    /// `polynomial` includes its leading term: 0x11021 is CCITT's. The degree is at most 32.
    explicit Crc(uint64_t polynomial, uint32_t initial = 0, uint32_t final_xor = 0);

    size_t width() const { return width_; }
    uint32_t compute(Span<const uint8_t> bits) const;
    /// Fill the last width() bits of `word` with the CRC of the bits before them.
    void append(Span<uint8_t> word) const;
    bool check(Span<const uint8_t> word) const;
    /// The check is linear: for each bit of a word of `length`, what it toggles in a syndrome that
    /// starts as the CRC of zeros, and ends as 0 if the word passes.
    std::vector<uint32_t> syndrome_columns(size_t length) const;

private:
    uint32_t shift_in(uint32_t state, uint32_t bit) const;

    size_t width_ = 0;
    // Both are aligned to the top of the word, so that one table serves every width.
    uint32_t polynomial_ = 0;
    uint32_t initial_ = 0;
    uint32_t final_xor_ = 0;
    std::array<uint32_t, 256> table_{};
};

}  // namespace gr::fsofec
