#pragma once

#include <gnuradio/fsofec/span.h>

#include <algorithm>
#include <cstdint>
#include <vector>

#include "require.h"

namespace gr::fsofec {

/// The first bits of b[i] = b[i - degree] ^ b[i - tap], which is x^degree + x^tap + 1. It starts
/// with `seed`, whose length is the degree.
inline std::vector<uint8_t> prbs(Span<const uint8_t> seed, size_t tap, size_t length) {
    const size_t degree = seed.size();
    require(tap >= 1 && tap < degree, "the tap must be from 1 to the degree less 1");
    std::vector<uint8_t> bits(length);
    std::copy_n(seed.begin(), std::min(degree, length), bits.begin());
    for (size_t i = degree; i < length; ++i) bits[i] = bits[i - degree] ^ bits[i - tap];
    return bits;
}

}  // namespace gr::fsofec
