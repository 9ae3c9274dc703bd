#include <gnuradio/fsofec/fec/scppm.h>

#include <algorithm>
#include <array>

#include "fec/xor.h"
#include "require.h"

namespace gr::fsofec {

ScppmCode::ScppmCode(size_t order, ScppmRate rate)
    : rate_(rate), crc_(0x120044009, 0xFFFFFFFF), randomizer_(k(), 1), interleaver_(kLength) {
    while (symbol_bits_ < 8 && this->order() < order) ++symbol_bits_;
    require(this->order() == order, "the PPM order must be a power of two from 4 to 256, not ",
            order);
    for (size_t i = 8; i < randomizer_.size(); ++i) {
        randomizer_[i] =
            randomizer_[i - 1] ^ randomizer_[i - 3] ^ randomizer_[i - 5] ^ randomizer_[i - 8];
    }
    for (size_t place = 0; place < kLength; ++place) interleaver_[place] = interleaved(place);
}

size_t ScppmCode::steps() const {
    return 2 * kLength / (bits_of_step(0) + bits_of_step(1));
}

size_t ScppmCode::bits_of_step(size_t step) const {
    if (rate_ == ScppmRate::third) return 3;
    return rate_ == ScppmRate::two_thirds && step % 2 == 1 ? 1 : 2;
}

size_t ScppmCode::interleaved(size_t place) {
    return (11 + uint64_t{210} * place) * place % kLength;
}

void ScppmCode::randomize(Span<uint8_t> word) const {
    xor_into(word.subspan(0, k()), randomizer_.data());
}

void ScppmCode::protect(Span<const uint8_t> word, Span<uint8_t> checked) const {
    std::transform(word.begin(), word.end(), checked.begin(), [](uint8_t bit) { return bit & 1U; });
    randomize(checked);
    crc_.append(checked.subspan(0, steps() - kTail));
    std::fill(checked.end() - kTail, checked.end(), 0);
}

void ScppmCode::convolve(Span<const uint8_t> checked, Span<uint8_t> outer) const {
    const std::array sent{bits_of_step(0), bits_of_step(1)};
    uint8_t* out = outer.data();
    uint8_t last = 0;
    uint8_t before = 0;
    for (size_t step = 0; step < checked.size(); ++step) {
        const uint8_t five = checked[step] ^ before;
        const uint8_t seven = five ^ last;
        if (sent[step % 2] > 1) *out++ = five;
        *out++ = seven;
        if (sent[step % 2] > 2) *out++ = seven;
        before = std::exchange(last, checked[step]);
    }
}

void ScppmCode::accumulate(Span<const uint8_t> outer, Span<uint8_t> codeword) const {
    uint8_t sum = 0;
    uint8_t* out = codeword.data();
    for (const uint16_t source : interleaver_) *out++ = sum ^= outer[source];
}

ScppmEncoder::ScppmEncoder(const ScppmCode& code)
    : Encoder(ScppmCode::kLength, code.k()), code_(code), checked_(code.steps()), outer_(n()) {}

void ScppmEncoder::encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) {
    code_.protect(word, checked_);
    code_.convolve(checked_, outer_);
    code_.accumulate(outer_, codeword);
}

}  // namespace gr::fsofec
