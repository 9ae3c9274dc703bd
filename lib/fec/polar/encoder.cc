#include <gnuradio/fsofec/fec/polar.h>

#include <algorithm>

#include "fec/polar/transform.h"
#include "require.h"

namespace gr::fsofec {

PolarCode::PolarCode(size_t n, std::vector<uint32_t> positions, const Crc& crc, bool systematic,
                     bool bit_reversed, std::vector<uint32_t> shared,
                     std::vector<uint32_t> carriers)
    : n_(n),
      positions_(std::move(positions)),
      crc_(crc),
      systematic_(systematic),
      bit_reversed_(bit_reversed),
      shared_(std::move(shared)),
      carriers_(std::move(carriers)) {
    require(n >= 2 && n <= kMaxLength && (n & (n - 1)) == 0,
            "a polar code's length must be a power of two from 2 to ", kMaxLength, ", not ", n);
    require(positions_.size() > crc.width(), positions_.size(),
            " unfrozen positions leave no room for information beside a CRC of ", crc.width());
    std::sort(positions_.begin(), positions_.end());
    require(positions_.back() < n, "position ", positions_.back(), " lies outside a code of ", n);
    require(std::adjacent_find(positions_.begin(), positions_.end()) == positions_.end(),
            "an unfrozen position is listed twice");
    if (!shared_.empty() || !carriers_.empty()) check_sharing();
}

void PolarCode::check_sharing() {
    require(crc_.width() > 0, "shared bits need a CRC, which tells whether a word may be trusted");
    require(!systematic_, "a code with shared bits cannot be systematic");
    require(shared_.size() == carriers_.size() && shared_.size() < positions_.size(),
            "each shared bit needs a carrier, and not every unfrozen bit can be shared");
    std::sort(shared_.begin(), shared_.end());
    std::sort(carriers_.begin(), carriers_.end());
    require(std::includes(positions_.begin(), positions_.end(), shared_.begin(), shared_.end()),
            "shared positions must be unfrozen, and listed once");
    std::vector<uint32_t> used = positions_;
    used.insert(used.end(), carriers_.begin(), carriers_.end());
    std::sort(used.begin(), used.end());
    require(used.back() < n_ && std::adjacent_find(used.begin(), used.end()) == used.end(),
            "carriers must be frozen positions, listed once");
}

PolarEncoder::PolarEncoder(const PolarCode& code)
    : Encoder(code.n(), code.k()),
      code_(code),
      unfrozen_before_(polar::unfrozen_before(code)),
      air_order_(polar::air_order(code)),
      checked_word_(code.positions().size()),
      bits_(code.n()),
      carried_(code.shared().size()) {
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
        for (size_t i = 0; i < carried_.size(); ++i) {
            codeword[air_order_[code_.carriers()[i]]] =
                std::exchange(carried_[i], codeword[air_order_[code_.shared()[i]]]);
        }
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
