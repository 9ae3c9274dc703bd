#pragma once

#include <gnuradio/fsofec/modem/oicets.h>

#include "modem/common/prbs.h"

namespace gr::fsofec::oicets {

constexpr int64_t kPeriod = 511;
constexpr int64_t kHeaderPeriods = kOicetsHeader / kPeriod;

/// Each period of a header is PN9, or its inverse (-1): the unique word, the start delimiter and
/// the mode identifier.
constexpr std::array<std::array<int, kHeaderPeriods>, kOicetsModes> kHeaderSigns{{
    {1, 1, 1, 1, 1, -1, 1, 1},
    {1, 1, 1, 1, 1, -1, 1, -1},
    {1, 1, 1, 1, 1, -1, -1, 1},
}};

/// A period of x^degree + x^tap + 1, starting with its run of ones.
inline std::vector<uint8_t> pn_sequence(size_t degree, size_t tap) {
    const std::vector<uint8_t> ones(degree, 1);
    return prbs(ones, tap, (size_t{1} << degree) - 1);
}

inline const std::vector<uint8_t>& pn9() {
    static const auto bits = pn_sequence(9, 5);
    return bits;
}

inline const std::vector<uint8_t>& pn15() {
    static const auto bits = pn_sequence(15, 14);
    return bits;
}

}  // namespace gr::fsofec::oicets
