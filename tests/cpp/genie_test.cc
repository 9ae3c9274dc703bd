#include <gnuradio/fsofec/fec/polar_genie.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

/// Successive cancellation that is told the codeword; appends each bit's margin.
void reference_margins(const std::vector<double>& llrs, const Bits& x, std::vector<double>& out) {
    if (x.size() == 1) return out.push_back(x[0] != 0 ? -llrs[0] : llrs[0]);
    const size_t half = x.size() / 2;
    std::vector<double> left(half);
    std::vector<double> right(half);
    Bits sums(half);
    for (size_t i = 0; i < half; ++i) {
        const double a = llrs[i];
        const double b = llrs[half + i];
        sums[i] = x[i] ^ x[half + i];
        left[i] = std::copysign(std::min(std::fabs(a), std::fabs(b)), a * b);
        right[i] = b + (sums[i] != 0 ? -a : a);
    }
    reference_margins(left, sums, out);
    reference_margins(right, row(x, 1, half), out);
}

size_t reversed(size_t index, size_t n) {
    size_t result = 0;
    for (size_t bit = 1; bit < n; bit *= 2) result = 2 * result + ((index & bit) != 0 ? 1 : 0);
    return result;
}

std::vector<PolarGenie::BitChannel> reference(const Floats& llrs, const Bits& sent, size_t n,
                                              bool bit_reversed) {
    std::vector<PolarGenie::BitChannel> channels(n);
    for (size_t start = 0; start < sent.size(); start += n) {
        std::vector<double> for_zero;
        Bits x;
        for (size_t i = 0; i < n; ++i) {
            const size_t on_air = start + (bit_reversed ? reversed(i, n) : i);
            for_zero.push_back(-llrs[on_air]);
            x.push_back(sent[on_air]);
        }
        std::vector<double> margins;
        reference_margins(for_zero, x, margins);
        for (size_t i = 0; i < n; ++i) {
            channels[i].errors += (margins[i] < 0 ? 0.5 : 0) + (margins[i] <= 0 ? 0.5 : 0);
            channels[i].soft_errors += 1 / (1 + std::exp(margins[i]));
            channels[i].least_margin = std::min(channels[i].least_margin, margins[i]);
        }
    }
    return channels;
}

void expect_reference(size_t n, bool bit_reversed) {
    Random random(n);
    const Bits sent = random_bits(random, 37 * n);
    const Floats llrs = noisy_llrs(random, sent, 2);
    const auto expected = reference(llrs, sent, n, bit_reversed);
    on_each_instruction_set([&] {
        PolarGenie genie(n, bit_reversed);
        genie.observe({llrs.data(), 3 * n}, {sent.data(), 3 * n});
        genie.observe({&llrs[3 * n], 34 * n}, {&sent[3 * n], 34 * n});
        for (size_t i = 0; i < n; ++i) {
            ASSERT_EQ(genie.channels()[i].errors, expected[i].errors) << i;
            ASSERT_NEAR(genie.channels()[i].soft_errors, expected[i].soft_errors, 1e-9) << i;
            ASSERT_EQ(genie.channels()[i].least_margin, expected[i].least_margin) << i;
        }
    });
}

TEST(PolarGenie, MatchesAPlainDecoderThatKnowsTheCodeword) {
    for (const size_t n : {2, 8, 64, 2048}) {
        expect_reference(n, false);
        expect_reference(n, true);
    }
}

TEST(PolarGenie, RefusesOddSizes) {
    EXPECT_THROW(PolarGenie(12, false), std::invalid_argument);
    const Floats llrs(9);
    const Bits sent(9);
    EXPECT_THROW(PolarGenie(8, false).observe(llrs, sent), std::invalid_argument);
}

}  // namespace
}  // namespace gr::fsofec::test
