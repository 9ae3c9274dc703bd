#include <gnuradio/fsofec/fec/polar.h>

#include <algorithm>

#include "fec/polar/transform.h"
#include "require.h"

namespace gr::fsofec {

PolarCode::PolarCode(size_t n, std::vector<uint32_t> positions, const Crc& crc, bool systematic,
                     bool bit_reversed)
    : n_(n),
      positions_(std::move(positions)),
      crc_(crc),
      systematic_(systematic),
      bit_reversed_(bit_reversed) {
    require(n >= 2 && n <= kMaxLength && (n & (n - 1)) == 0,
            "a polar code's length must be a power of two from 2 to ", kMaxLength, ", not ", n);
    require(positions_.size() > crc.width(), positions_.size(),
            " unfrozen positions leave no room for information beside a CRC of ", crc.width());
    std::sort(positions_.begin(), positions_.end());
    require(positions_.back() < n, "position ", positions_.back(), " lies outside a code of ", n);
    require(std::adjacent_find(positions_.begin(), positions_.end()) == positions_.end(),
            "an unfrozen position is listed twice");
}

PolarEncoder::PolarEncoder(const PolarCode& code)
    : Encoder(code.n(), code.k()),
      code_(code),
      unfrozen_before_(polar::unfrozen_before(code)),
      air_order_(polar::air_order(code)),
      checked_word_(code.positions().size()),
      bits_(code.n()) {
    for (const uint32_t position : code.positions()) air_positions_.push_back(air_order_[position]);
}

void PolarEncoder::encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) {
    std::transform(word.begin(), word.end(), checked_word_.begin(),
                   [](uint8_t bit) { return bit & 1U; });
    code_.crc().append(checked_word_);
    const auto place = [this](const std::vector<uint32_t>& positions, Span<uint8_t> bits) {
        std::fill(bits.begin(), bits.end(), 0);
        const uint8_t* next = checked_word_.data();
        for (const uint32_t position : positions) bits[position] = *next++;
    };
    if (!code_.systematic()) {
        // Bit reversal commutes with the transform, and before it there are fewer bits to move.
        place(air_positions_, codeword);
        return polar::transform(codeword);
    }
    const Span<uint8_t> bits(bits_);
    place(code_.positions(), bits);
    solve_systematic(0, n());
    std::transform(air_order_.begin(), air_order_.end(), codeword.begin(),
                   [bits](uint32_t index) { return bits[index]; });
}

// Completes x from its unfrozen positions. Unlike encoding twice, this holds for any frozen set.
void PolarEncoder::solve_systematic(size_t offset, size_t size) {
    const size_t unfrozen = unfrozen_before_[offset + size] - unfrozen_before_[offset];
    uint8_t* bits = &bits_[offset];
    if (unfrozen == size) return;
    if (unfrozen == 0) {
        std::fill_n(bits, size, 0);
        return;
    }
    const size_t half = size / 2;
    solve_systematic(offset + half, half);
    for (size_t i = 0; i < half; ++i) bits[i] ^= bits[half + i];
    solve_systematic(offset, half);
    for (size_t i = 0; i < half; ++i) bits[i] ^= bits[half + i];
}

}  // namespace gr::fsofec
