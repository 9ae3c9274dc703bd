#pragma once

#include <gnuradio/fsofec/fec/polar.h>

#include <cstdint>
#include <vector>

namespace gr::fsofec::polar {

/// Multiply by F^(x)n in place. The transform is its own inverse.
void transform(Span<uint8_t> bits);

/// Where each bit of x goes on air. This permutation, too, is its own inverse.
std::vector<uint32_t> air_order(const PolarCode& code);

/// For each index 0 .. n, how many unfrozen positions lie below it.
std::vector<uint32_t> unfrozen_before(const PolarCode& code);

}  // namespace gr::fsofec::polar
