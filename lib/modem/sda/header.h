// A header: its fields, their CRC, and a convolutional code of rate 1/6.
#pragma once

#include <gnuradio/fsofec/modem/sda.h>

namespace gr::fsofec::sda {

constexpr size_t kLead = kSdaPreamble + kSdaHeader;

using Fields = std::array<uint8_t, kSdaFields>;
/// The fields, the CRC, and the zeros that end the code.
using HeaderBits = std::array<uint8_t, kSdaHeader / 6>;

struct Field {
    size_t offset;
    size_t width;
};

constexpr Field kNumber{0, 16};
constexpr Field kRate{51, 4};
constexpr Field kType{55, 2};
constexpr Field kControlCode{106, 6};
constexpr Field kControlValue{112, 16};

uint32_t read_field(Span<const uint8_t> fields, Field field, SdaPacking packing);
void write_field(Span<uint8_t> fields, Field field, SdaPacking packing, uint32_t value);

std::vector<uint8_t> preamble();
/// For the longest frame.
std::vector<uint8_t> scrambling(uint16_t first_bits);

HeaderBits with_crc(Span<const uint8_t> fields);
std::array<uint8_t, kSdaHeader> encode_header(const HeaderBits& bits, bool starts_with_175);

struct DecodedHeader {
    HeaderBits bits;
    /// The correlation coefficient of the values with their codeword. Noise reaches about 0.42.
    double match;
    bool has_crc;
};

/// By Viterbi's algorithm, from unscrambled values that are positive for 1.
DecodedHeader decode_header(Span<const float> values, bool starts_with_175);

}  // namespace gr::fsofec::sda
