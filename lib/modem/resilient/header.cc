// 60 bits of fields and 24 of check, in 14 words of the biorthogonal (32, 6) code.
#include "modem/resilient/header.h"

#include <gnuradio/fsofec/random.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "fec/octets.h"

namespace gr::fsofec::resilient {
namespace {

constexpr size_t kChips = 32;
constexpr size_t kWordBits = 6;
constexpr size_t kFieldWords = 10;
constexpr size_t kWords = kResilientHeader / kChips;
constexpr uint64_t kWhiteningSeed = uint64_t{1} << 32U;

uint64_t check_of(uint64_t fields) {
    return Random(fields).next() >> (64 - kWordBits * (kWords - kFieldWords));
}

void random_bits(uint64_t seed, Span<uint8_t> bits) {
    Random random(seed);
    for (size_t start = 0; start < bits.size(); start += 64) {
        std::array<uint8_t, 8> octets{};
        boost::endian::store_big_u64(octets.data(), random.next());
        unpack_octets(octets.data(), 1, std::min<size_t>(64, bits.size() - start), &bits[start]);
    }
}

/// The likeliest word, by a Hadamard transform of chips that are positive for 0.
uint64_t likeliest(std::array<float, kChips> chips) {
#pragma GCC unroll 5
    for (size_t half = 1; half < kChips; half *= 2) {
#pragma GCC unroll 32
        for (size_t i = 0; i < kChips; ++i) {
            if ((i & half) != 0) continue;
            const float upper = chips[i + half];
            chips[i + half] = chips[i] - upper;
            chips[i] += upper;
        }
    }
    const float* best = std::max_element(chips.data(), chips.data() + kChips, [](float a, float b) {
        return std::fabs(a) < std::fabs(b);
    });
    return (best - chips.data()) + (*best < 0 ? kChips : 0);
}

}  // namespace

void scrambling(uint32_t counter, Span<uint8_t> bits) {
    random_bits(counter, bits);
}

void write_header(const Header& header, Span<uint8_t> bits) {
    const uint64_t fields = uint64_t{header.counter} << 28U | header.mode << 24U |
                            (header.depth - 1) << 12U | header.tail;
    random_bits(kWhiteningSeed, bits);
    for (size_t i = 0; i < kWords; ++i) {
        const uint64_t word = i < kFieldWords ? fields >> (kWordBits * (kFieldWords - 1 - i))
                                              : check_of(fields) >> (kWordBits * (kWords - 1 - i));
        for (size_t chip = 0; chip < kChips; ++chip) {
            bits[i * kChips + chip] ^= __builtin_parityll(word & (kChips | chip));
        }
    }
}

std::optional<Header> read_header(Span<const float> llrs) {
    std::array<uint8_t, kResilientHeader> whitening{};
    random_bits(kWhiteningSeed, whitening);
    uint64_t fields = 0;
    uint64_t check = 0;
    for (size_t i = 0; i < kWords; ++i) {
        std::array<float, kChips> chips{};
        for (size_t chip = 0, at = i * kChips; chip < kChips; ++chip, ++at) {
            chips[chip] = llrs[at] * static_cast<float>(2 * whitening[at] - 1);
        }
        uint64_t& part = i < kFieldWords ? fields : check;
        part = part << kWordBits | likeliest(chips);
    }
    const auto field = [fields](unsigned shift, uint64_t mask) {
        return static_cast<uint32_t>((fields >> shift) & mask);
    };
    const Header header{field(28, UINT32_MAX), field(24, 15), field(12, 4095) + 1, field(0, 4095)};
    if (check != check_of(fields) || header.tail >= header.depth) return std::nullopt;
    return header;
}

}  // namespace gr::fsofec::resilient
