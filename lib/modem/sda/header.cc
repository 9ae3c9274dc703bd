#include "modem/sda/header.h"

#include <cmath>

#include "modem/common/prbs.h"
#include "modem/common/vector_sums.h"

namespace gr::fsofec::sda {
namespace {

constexpr uint64_t kPreamble = 0x53225B1D0D73DF03;
// The highest bit takes the newest input.
constexpr std::array<uint32_t, 6> kGenerators{0175, 0171, 0151, 0133, 0127, 0117};
constexpr size_t kStates = 64;
constexpr size_t kCrcBits = 16;

size_t place_of(Field field, size_t bit, SdaPacking packing) {
    if (packing == SdaPacking::fields) return field.offset + field.width - 1 - bit;
    return (field.offset + bit) ^ (packing == SdaPacking::bytes ? 7U : 0U);
}

/// For each value of the encoder's register, generator g's output in bit g.
constexpr std::array<uint8_t, 2 * kStates> output_table() {
    std::array<uint8_t, 2 * kStates> outputs{};
    for (uint32_t held = 0; held < outputs.size(); ++held) {
        for (size_t g = 0; g < kGenerators.size(); ++g) {
            outputs[held] |= static_cast<uint32_t>(__builtin_parity(held & kGenerators[g])) << g;
        }
    }
    return outputs;
}

constexpr auto kOutputs = output_table();

size_t coded_place(size_t step, size_t generator, bool starts_with_175) {
    return 6 * step + (starts_with_175 ? generator : 5 - generator);
}

std::vector<uint8_t> bits_of(uint64_t value, size_t count) {
    std::vector<uint8_t> bits(count);
    for (size_t i = 0; i < count; ++i) bits[i] = value >> (count - 1 - i) & 1U;
    return bits;
}

}  // namespace

uint32_t read_field(Span<const uint8_t> fields, Field field, SdaPacking packing) {
    uint32_t value = 0;
    for (size_t bit = 0; bit < field.width; ++bit) {
        value |= uint32_t{fields[place_of(field, bit, packing)]} << bit;
    }
    return value;
}

void write_field(Span<uint8_t> fields, Field field, SdaPacking packing, uint32_t value) {
    for (size_t bit = 0; bit < field.width; ++bit) {
        fields[place_of(field, bit, packing)] = value >> bit & 1U;
    }
}

std::vector<uint8_t> preamble() {
    return bits_of(kPreamble, kSdaPreamble);
}

std::vector<uint8_t> scrambling(uint16_t first_bits) {
    return prbs(bits_of(first_bits, 15), 14, kSdaHeader + kSdaBodies.back());
}

HeaderBits with_crc(Span<const uint8_t> fields) {
    HeaderBits bits{};
    uint32_t crc = 0;
    for (size_t i = 0; i < kSdaFields; ++i) {
        bits[i] = fields[i] & 1U;
        crc = crc << 1U ^ ((crc >> 15U & 1U) != bits[i] ? 0x1021 : 0);
    }
    for (size_t i = 0; i < kCrcBits; ++i) bits[kSdaFields + i] = crc >> (kCrcBits - 1 - i) & 1U;
    return bits;
}

std::array<uint8_t, kSdaHeader> encode_header(const HeaderBits& bits, bool starts_with_175) {
    std::array<uint8_t, kSdaHeader> coded{};
    size_t held = 0;
    for (size_t step = 0; step < bits.size(); ++step) {
        held = held / 2 + bits[step] * kStates;
        for (size_t g = 0; g < kGenerators.size(); ++g) {
            coded[coded_place(step, g, starts_with_175)] = kOutputs[held] >> g & 1U;
        }
    }
    return coded;
}

DecodedHeader decode_header(Span<const float> values, bool starts_with_175) {
    DecodedHeader header{};
    std::array<std::array<uint8_t, kStates>, HeaderBits().size()> choices{};
    std::array<float, kStates> metrics{};
    std::fill(metrics.begin() + 1, metrics.end(), -HUGE_VALF);
    std::array<float, kStates> branches{};
    for (size_t step = 0; step < choices.size(); ++step) {
        branches[0] = 0;
        for (size_t g = 0, known = 1; g < kGenerators.size(); ++g, known *= 2) {
            const float value = values[coded_place(step, g, starts_with_175)];
            for (size_t i = 0; i < known; ++i) {
                branches[known + i] = branches[i] + value;
                branches[i] -= value;
            }
        }
        // Every generator takes both the newest and the oldest bit, so one metric serves four.
        const auto before = metrics;
        for (size_t pair = 0; pair < kStates / 2; ++pair) {
            const float branch = branches[kOutputs[2 * pair]];
            for (const size_t state : {pair, pair + kStates / 2}) {
                const float own = state == pair ? branch : -branch;
                const float even = before[2 * pair] + own;
                const float odd = before[2 * pair + 1] - own;
                choices[step][state] = odd > even ? 1 : 0;
                metrics[state] = std::max(even, odd);
            }
        }
    }
    for (size_t step = choices.size(), state = 0; step-- > 0;) {
        header.bits[step] = state / (kStates / 2);
        state = 2 * state % kStates + choices[step][state];
    }
    header.match = metrics[0] / std::sqrt(double{kSdaHeader} * dot(values, values.data()));
    header.has_crc = with_crc(header.bits) == header.bits;
    return header;
}

}  // namespace gr::fsofec::sda
