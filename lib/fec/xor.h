#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>

namespace gr::fsofec {

inline void xor_into(Span<uint8_t> sum, const uint8_t* __restrict term) {
    uint8_t* __restrict bytes = sum.data();
    for (size_t i = 0, size = sum.size(); i < size; ++i) bytes[i] ^= term[i];
}

}  // namespace gr::fsofec
