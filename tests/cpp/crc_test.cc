#include <gnuradio/fsofec/fec/crc.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

Bits bits_of(const std::string& text) {
    Bits bits;
    for (const char letter : text) {
        for (int bit = 7; bit >= 0; --bit) bits.push_back((letter >> bit) & 1);
    }
    return bits;
}

TEST(Crc, GivesThePublishedCheckValues) {
    const Bits digits = bits_of("123456789");
    EXPECT_EQ(Crc(0x107).compute(digits), 0xF4U);                                      // SMBUS
    EXPECT_EQ(Crc(0x11021).compute(digits), 0x31C3U);                                  // XMODEM
    EXPECT_EQ(Crc(0x11021, 0xFFFF).compute(digits), 0x29B1U);                          // IBM-3740
    EXPECT_EQ(Crc(0x1864CFB).compute(digits), 0xCDE703U);                              // LTE-A
    EXPECT_EQ(Crc(0x104C11DB7, 0xFFFFFFFF, 0xFFFFFFFF).compute(digits), 0xFC891918U);  // BZIP2
}

TEST(Crc, CatchesEverySingleErrorAtAnyLength) {
    Random random(1);
    const Crc crc(0x61);
    for (size_t length = 7; length < 40; ++length) {
        Bits word = random_bits(random, length);
        crc.append(word);
        EXPECT_TRUE(crc.check(word));
        for (uint8_t& bit : word) {
            bit ^= 1U;
            EXPECT_FALSE(crc.check(word));
            bit ^= 1U;
        }
    }
}

TEST(Crc, RefusesWhatIsNoPolynomial) {
    EXPECT_THROW(Crc(0x1020), std::invalid_argument);
    EXPECT_THROW(Crc(0x200000001), std::invalid_argument);
    EXPECT_THROW(Crc(0x107, 0x100), std::invalid_argument);
}

TEST(Random, IsSplitMix64) {
    Random random(1234567);
    EXPECT_EQ(random.next(), 6457827717110365317ULL);
    EXPECT_EQ(random.next(), 3203168211198807973ULL);
}

}  // namespace
}  // namespace gr::fsofec::test
