#include "fec/polar/transform.h"

#include <boost/endian/conversion.hpp>

#include <numeric>

namespace gr::fsofec::polar {
namespace {

[[gnu::always_inline]] inline void stage(Span<uint8_t> bits, size_t half) {
    for (size_t start = 0; start < bits.size(); start += 2 * half) {
        uint8_t* __restrict left = &bits[start];
        const uint8_t* __restrict right = left + half;
        for (size_t i = 0; i < half; ++i) left[i] ^= right[i];
    }
}

}  // namespace

void transform(Span<uint8_t> bits) {
    size_t half = 1;
    if (bits.size() >= 8) {
        // The first three stages stay inside one 64-bit word.
        for (size_t i = 0; i < bits.size(); i += 8) {
            uint64_t word = boost::endian::load_little_u64(&bits[i]);
            word ^= (word >> 8U) & 0x00FF00FF00FF00FFULL;
            word ^= (word >> 16U) & 0x0000FFFF0000FFFFULL;
            word ^= word >> 32U;
            boost::endian::store_little_u64(&bits[i], word);
        }
        half = 8;
    }
    if (bits.size() >= 128) {
        // Short runs vectorise well only if their length is known.
        stage(bits, 8);
        stage(bits, 16);
        stage(bits, 32);
        stage(bits, 64);
        half = 128;
    }
    for (; half < bits.size(); half *= 2) stage(bits, half);
}

std::vector<uint32_t> air_order(const PolarCode& code) {
    std::vector<uint32_t> order(code.n());
    std::iota(order.begin(), order.end(), 0U);
    if (code.bit_reversed()) {
        for (size_t i = 1; i < code.n(); ++i) order[i] = order[i / 2] / 2 + (i % 2) * code.n() / 2;
    }
    return order;
}

std::vector<uint32_t> unfrozen_before(const PolarCode& code) {
    std::vector<uint32_t> counts(code.n() + 1);
    for (const uint32_t position : code.positions()) counts[position + 1] = 1;
    std::partial_sum(counts.begin(), counts.end(), counts.begin());
    return counts;
}

}  // namespace gr::fsofec::polar
