#pragma once

#include <boost/endian/conversion.hpp>

#include <cstddef>
#include <cstdint>

namespace gr::fsofec {

/// Writes `count` bits, one a byte, from values `stride` apart that hold eight each, highest first.
/// That is the quick way to read one lane's decisions out of rows of lanes.
template <class T>
void unpack_octets(const T* octets, size_t stride, size_t count, uint8_t* bits) {
    for (; count >= 8; count -= 8, bits += 8, octets += stride) {
        const uint64_t copies = static_cast<uint8_t>(*octets) * 0x8040201008040201ULL;
        boost::endian::store_little_u64(bits, (copies >> 7U) & 0x0101010101010101ULL);
    }
    for (size_t i = 0; i < count; ++i) bits[i] = (static_cast<uint8_t>(*octets) >> (7 - i)) & 1U;
}

}  // namespace gr::fsofec
