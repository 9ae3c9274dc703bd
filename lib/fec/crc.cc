#include <gnuradio/fsofec/fec/crc.h>

#include <boost/endian/conversion.hpp>

#include "require.h"

namespace gr::fsofec {
namespace {

// One multiplication moves the low bits of eight bytes into the top byte, first bit highest.
uint32_t pack_byte(const uint8_t* bits) {
    const uint64_t spread = boost::endian::load_little_u64(bits) & 0x0101010101010101ULL;
    return static_cast<uint32_t>((spread * 0x8040201008040201ULL) >> 56U);
}

}  // namespace

Crc::Crc(uint64_t polynomial, uint32_t initial, uint32_t final_xor) : final_xor_(final_xor) {
    require(polynomial > 1 && polynomial >> 33U == 0 && polynomial % 2 == 1,
            "a CRC polynomial must be odd and of degree 1 to 32, written with its leading term");
    while (polynomial >> (width_ + 1) != 0) ++width_;
    require(static_cast<uint64_t>(initial | final_xor) >> width_ == 0,
            "the CRC's initial value and final XOR must fit its ", width_, " bits");
    polynomial_ = static_cast<uint32_t>(polynomial << (32 - width_));
    initial_ = static_cast<uint32_t>(uint64_t{initial} << (32 - width_));
    for (uint32_t byte = 0; byte < table_.size(); ++byte) {
        uint32_t state = byte << 24U;
        for (int step = 0; step < 8; ++step) state = shift_in(state, 0);
        table_[byte] = state;
    }
}

uint32_t Crc::shift_in(uint32_t state, uint32_t bit) const {
    return (state << 1U) ^ ((((state >> 31U) ^ bit) & 1U) * polynomial_);
}

uint32_t Crc::compute(Span<const uint8_t> bits) const {
    if (width_ == 0) return 0;
    uint32_t state = initial_;
    size_t i = 0;
    for (; i + 8 <= bits.size(); i += 8) {
        state = (state << 8U) ^ table_[(state >> 24U) ^ pack_byte(&bits[i])];
    }
    for (; i < bits.size(); ++i) state = shift_in(state, bits[i]);
    return (state >> (32 - width_)) ^ final_xor_;
}

std::vector<uint32_t> Crc::syndrome_columns(size_t length) const {
    std::vector<uint32_t> columns(length);
    if (width_ == 0) return columns;
    uint32_t state = 1U << (32 - width_);
    for (size_t i = length; i-- > 0; state = shift_in(state, 0))
        columns[i] = state >> (32 - width_);
    return columns;
}

void Crc::append(Span<uint8_t> word) const {
    require(word.size() >= width_, "the word is shorter than its CRC");
    const uint32_t value = compute(word.subspan(0, word.size() - width_));
    for (size_t i = 0; i < width_; ++i) word[word.size() - 1 - i] = (value >> i) & 1U;
}

bool Crc::check(Span<const uint8_t> word) const {
    require(word.size() >= width_, "the word is shorter than its CRC");
    uint32_t sent = 0;
    for (const uint8_t bit : word.subspan(word.size() - width_, width_)) sent = (sent << 1U) | bit;
    return sent == compute(word.subspan(0, word.size() - width_));
}

}  // namespace gr::fsofec
