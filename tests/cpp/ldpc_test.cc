#include <gnuradio/fsofec/fec/ldpc.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

using Reals = std::vector<double>;

/// Gallager's construction: three bands that each cover every column, so two rows are redundant.
LdpcCode gallager_code(size_t n, const Crc& crc = {}) {
    Random random(n);
    LdpcCode::Checks checks;
    for (int band = 0; band < 3; ++band) {
        const std::vector<uint32_t> columns = random.permutation(n);
        for (size_t check = 0; check < n / 6; ++check) checks.push_back(row(columns, check, 6));
    }
    return {n, checks, crc};
}

bool satisfies(const LdpcCode& code, const Bits& codeword) {
    return std::all_of(code.checks().begin(), code.checks().end(), [&](const auto& check) {
        return std::count_if(check.begin(), check.end(),
                             [&](uint32_t v) { return codeword[v] != 0; }) %
                   2 ==
               0;
    });
}

double tanh_rule(const Reals& others) {
    double product = 1 - 0x1p-23;
    for (const double llr : others) product *= std::tanh(llr / 2);
    return 2 * std::atanh(product);
}

double min_sum_rule(const Reals& others) {
    int least = 2047;
    double sign = 1;
    for (const double llr : others) {
        least = std::min(least, static_cast<int>(std::fabs(llr) * 32));
        sign = llr < 0 ? -sign : sign;
    }
    const int normalized = least - 3 * least / 16;
    return sign * normalized / 32;
}

/// The textbook algorithms on LLRs in double precision, one codeword and one edge at a time.
Decoded reference_decode(const LdpcCode& code, const Floats& channel, LdpcAlgorithm algorithm,
                         int iterations) {
    const bool layered = algorithm == LdpcAlgorithm::layered;
    Reals beliefs(code.n());
    std::transform(channel.begin(), channel.end(), beliefs.begin(), std::negate<>());
    std::vector<Reals> messages;
    for (const auto& check : code.checks()) messages.emplace_back(check.size());
    Bits decisions(code.n());
    do {
        const Reals before = beliefs;
        for (size_t c = 0; c < messages.size(); ++c) {
            const auto& check = code.checks()[c];
            Reals incoming;
            for (size_t e = 0; e < check.size(); ++e)
                incoming.push_back((layered ? beliefs : before)[check[e]] - messages[c][e]);
            for (size_t e = 0; e < check.size(); ++e) {
                Reals others = incoming;
                others.erase(others.begin() + static_cast<ptrdiff_t>(e));
                const double message = layered ? min_sum_rule(others) : tanh_rule(others);
                beliefs[check[e]] += message - messages[c][e];
                messages[c][e] = message;
            }
        }
        std::transform(beliefs.begin(), beliefs.end(), decisions.begin(),
                       [](double b) { return b < 0; });
    } while (--iterations > 0 && !satisfies(code, decisions));
    Decoded decoded{{}, {satisfies(code, decisions) ? Verdict::passed : Verdict::failed}};
    for (const uint32_t position : code.positions()) decoded.words.push_back(decisions[position]);
    return decoded;
}

TEST(LdpcEncoder, SatisfiesARankDeficientMatrix) {
    Random random(1);
    const LdpcCode code = gallager_code(258);
    EXPECT_EQ(code.k(), 131U);
    for (int trial = 0; trial < 20; ++trial) {
        const Bits word = random_bits(random, code.k());
        const Bits codeword = encode(LdpcEncoder(code), word);
        EXPECT_TRUE(satisfies(code, codeword));
        for (size_t i = 0; i < word.size(); ++i) EXPECT_EQ(codeword[code.positions()[i]], word[i]);
    }
}

class Ldpc : public testing::TestWithParam<LdpcAlgorithm> {
protected:
    Random random{2};
};

TEST_P(Ldpc, MatchesThePlainDecoderOnEveryInstructionSet) {
    constexpr size_t kCount = 140;  // More than two batches of lanes, and not a whole number.
    const LdpcCode code = gallager_code(192);
    const Bits sent = random_bits(random, kCount * code.k());
    const Floats llrs = noisy_llrs(random, encode(LdpcEncoder(code), sent), 3.2);
    LdpcDecoder decoder(code, GetParam(), 8);
    const Decoded decoded = decode_everywhere(decoder, llrs);
    for (size_t i = 0; i < kCount; ++i) {
        Decoded expected = reference_decode(code, row(llrs, i, code.n()), GetParam(), 8);
        // The layered decoder's first pass has a rule of its own, and is now and then luckier.
        const bool is_luckier = GetParam() == LdpcAlgorithm::layered &&
                                expected.verdicts[0] == Verdict::failed &&
                                decoded.verdicts[i] == Verdict::passed;
        if (is_luckier) expected = {row(sent, i, code.k()), {Verdict::passed}};
        EXPECT_EQ(decoded.verdicts[i], expected.verdicts[0]) << i;
        EXPECT_EQ(row(decoded.words, i, code.k()), expected.words) << i;
    }
    const auto failures =
        std::count(decoded.verdicts.begin(), decoded.verdicts.end(), Verdict::failed);
    EXPECT_GT(failures, 5);
    EXPECT_LT(failures, 100);
}

TEST_P(Ldpc, HandlesOddRowsAndColumns) {
    // An empty check, a check on one bit, a repeated check and a bit in no check.
    const LdpcCode code(6, {{}, {0}, {1, 2, 3}, {1, 2, 3}, {3, 4}});
    ASSERT_EQ(code.k(), 3U);
    const Bits words = random_bits(random, 8 * code.k());
    LdpcDecoder decoder(code, GetParam());
    EXPECT_EQ(
        decode_everywhere(decoder, noisy_llrs(random, encode(LdpcEncoder(code), words), 40)).words,
        words);
}

TEST_P(Ldpc, TellsErasuresAndWrongCodewordsFromSuccess) {
    const LdpcCode code = gallager_code(600, Crc(0x11021));
    LdpcDecoder decoder(code, GetParam(), 50, true);
    const auto verdict = [&](const Floats& llrs) {
        return decode_everywhere(decoder, llrs).verdicts[0];
    };
    const Bits codeword = encode(LdpcEncoder(code), random_bits(random, code.k()));
    EXPECT_EQ(verdict(noisy_llrs(random, codeword, 500)), Verdict::passed);
    EXPECT_EQ(verdict(noisy_llrs(random, codeword, 0.5)), Verdict::erased);
    EXPECT_EQ(verdict(Floats(code.n(), 0)), Verdict::erased);
    EXPECT_EQ(verdict(Floats(code.n(), NAN)), Verdict::erased);
    // All ones satisfies checks of even weight, but not the CRC.
    EXPECT_EQ(verdict(Floats(code.n(), INFINITY)), Verdict::failed);
}

TEST(LayeredLdpc, DecodesInSixteenBitsWhatRoundsToNothingInEight) {
    Random random(3);
    const LdpcCode code = gallager_code(258);
    const Bits words = random_bits(random, 100 * code.k());
    Floats llrs = noisy_llrs(random, encode(LdpcEncoder(code), words), 40);
    // Every other codeword, so that both passes have work.
    for (size_t i = 0; i < llrs.size(); ++i) {
        if (i / code.n() % 2 == 1) llrs[i] = std::copysign(0.1F, llrs[i]);
    }
    LdpcDecoder decoder(code, LdpcAlgorithm::layered);
    EXPECT_TRUE(decode_everywhere(decoder, llrs) == (Decoded{words, {100, Verdict::passed}}));
}

TEST(QuantizedLdpc, ErasesWhatRoundsToNothingInItsOwnSteps) {
    const LdpcCode code = gallager_code(258);
    LdpcDecoder decoder(code, LdpcAlgorithm::quantized, 50, false, {4, 8, 8});
    EXPECT_EQ(decode_everywhere(decoder, Floats(code.n(), 0.4F)).verdicts[0], Verdict::erased);
}

INSTANTIATE_TEST_SUITE_P(Algorithms, Ldpc,
                         testing::Values(LdpcAlgorithm::sum_product, LdpcAlgorithm::layered));

TEST(LdpcCode, RefusesWhatIsImpossible) {
    EXPECT_THROW(LdpcCode(4, {{0, 4}}), std::invalid_argument);
    EXPECT_THROW(LdpcCode(4, {{1, 1}}), std::invalid_argument);
    EXPECT_THROW(LdpcCode(2, {{0}, {1}}), std::invalid_argument);
}

}  // namespace
}  // namespace gr::fsofec::test
