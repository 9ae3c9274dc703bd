#include <gnuradio/fsofec/fec/parallel_decoder.h>
#include <gnuradio/fsofec/fec/polar.h>

#include <numeric>

#include "fec/polar/pairs.h"
#include "support.h"

namespace gr::fsofec::test {
namespace {

using Reals = std::vector<double>;

/// The `count` positions of greatest polarization weight.
std::vector<uint32_t> good_positions(size_t n, size_t count) {
    Reals weight(n);
    for (size_t i = 0; i < n; ++i) {
        for (size_t bit = 0; i >> bit != 0; ++bit) {
            if (((i >> bit) & 1U) != 0) weight[i] += std::pow(2, static_cast<double>(bit) / 4);
        }
    }
    std::vector<uint32_t> order(n);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](uint32_t a, uint32_t b) { return weight[a] > weight[b]; });
    order.resize(count);
    return order;
}

std::vector<uint32_t> random_positions(Random& random, size_t n, size_t count) {
    std::vector<uint32_t> order = random.permutation(n);
    order.resize(count);
    return order;
}

/// By the definition: row i of the Kronecker power has ones in the columns whose bits lie in i's.
Bits times_generator(const Bits& u) {
    Bits x(u.size());
    for (size_t i = 0; i < u.size(); ++i) {
        for (size_t j = 0; u[i] != 0 && j <= i; ++j) x[j] ^= (i & j) == j ? 1 : 0;
    }
    return x;
}

/// The min-sum LLR (positive for 0) of the bit after those in `u`, computed afresh.
double next_llr(const Reals& llrs, const Bits& u) {
    if (llrs.size() == 1) return llrs[0];
    const size_t half = llrs.size() / 2;
    Reals child(half);
    if (u.size() < half) {
        for (size_t i = 0; i < half; ++i) {
            const double a = llrs[i];
            const double b = llrs[half + i];
            child[i] = std::copysign(std::min(std::fabs(a), std::fabs(b)), a * b);
        }
        return next_llr(child, u);
    }
    const Bits left = times_generator(row(u, 0, half));
    for (size_t i = 0; i < half; ++i)
        child[i] = llrs[half + i] + (left[i] != 0 ? -llrs[i] : llrs[i]);
    return next_llr(child, {u.data() + half, u.data() + u.size()});
}

struct Reference {
    Bits word;
    bool had_tie = false;  // Either choice was right, so another decoder may differ.
};

/// Tal and Vardy's decoder, bit by bit, with whole copies of each path.
Reference reference_decode(const PolarCode& code, const Floats& channel, size_t list_size) {
    Reals llrs(channel.size());
    std::transform(channel.begin(), channel.end(), llrs.begin(), std::negate<>());
    std::vector<std::pair<double, Bits>> paths{{0, {}}};
    Reference result;
    for (uint32_t i = 0; i < code.n(); ++i) {
        const bool free = std::binary_search(code.positions().begin(), code.positions().end(), i);
        decltype(paths) forks;
        for (const auto& [metric, u] : paths) {
            const double llr = next_llr(llrs, u);
            for (int bit = 0; bit <= (free ? 1 : 0); ++bit) {
                forks.emplace_back(metric + std::max(0.0, bit != 0 ? llr : -llr), u);
                forks.back().second.push_back(bit);
            }
        }
        std::sort(forks.begin(), forks.end());
        if (forks.size() > list_size) {
            result.had_tie |= forks[list_size - 1].first == forks[list_size].first;
            forks.resize(list_size);
        }
        paths = forks;
    }
    result.had_tie |= paths.size() > 1 && paths[0].first == paths[1].first;
    for (const auto& [metric, u] : paths) {
        Bits word;
        for (const uint32_t position : code.positions()) word.push_back(u[position]);
        const bool passes = code.crc().check(word);
        if (passes || result.word.empty()) result.word = row(word, 0, code.k());
        if (passes) break;
    }
    return result;
}

TEST(PolarEncoder, MultipliesByTheGeneratorMatrix) {
    Random random(1);
    for (size_t n = 2; n <= 256; n *= 2) {
        const PolarCode code(n, random_positions(random, n, n / 2));
        const Bits word = random_bits(random, code.k());
        Bits u(n);
        for (size_t i = 0; i < word.size(); ++i) u[code.positions()[i]] = word[i];
        EXPECT_EQ(encode(PolarEncoder(code), word), times_generator(u));
    }
}

TEST(PolarEncoder, BitReversalGivesArikansG8) {
    const PolarCode code(8, {0, 1, 2, 3, 4, 5, 6, 7}, {}, false, true);
    EXPECT_EQ(encode(PolarEncoder(code), {0, 1, 0, 0, 0, 0, 0, 0}), (Bits{1, 0, 0, 0, 1, 0, 0, 0}));
    EXPECT_EQ(encode(PolarEncoder(code), {0, 0, 0, 1, 0, 0, 0, 0}), (Bits{1, 0, 1, 0, 1, 0, 1, 0}));
    EXPECT_EQ(encode(PolarEncoder(code), {0, 0, 0, 0, 0, 0, 1, 0}), (Bits{1, 1, 1, 1, 0, 0, 0, 0}));
}

TEST(PolarEncoder, IsSystematicForAnyFrozenSet) {
    Random random(2);
    for (int trial = 0; trial < 50; ++trial) {
        const PolarCode code(64, random_positions(random, 64, 1 + random.below(64)), {}, true);
        const Bits word = random_bits(random, code.k());
        const Bits x = encode(PolarEncoder(code), word);
        Bits u = times_generator(x);
        for (size_t i = 0; i < word.size(); ++i) {
            EXPECT_EQ(x[code.positions()[i]], word[i]);
            u[code.positions()[i]] = 0;
        }
        EXPECT_EQ(u, Bits(64));
    }
}

class PolarList : public testing::TestWithParam<size_t> {};

TEST_P(PolarList, MatchesThePlainDecoderOnEveryInstructionSet) {
    Random random(GetParam());
    size_t compared = 0;
    size_t wrong = 0;
    for (int trial = 0; trial < 60; ++trial) {
        const size_t n = size_t{16} << random.below(3);
        const size_t count = 8 + random.below(n - 8);
        const PolarCode code(
            n, trial % 3 == 0 ? random_positions(random, n, count) : good_positions(n, count),
            trial % 2 == 0 ? Crc(0x61) : Crc());
        const Bits word = random_bits(random, code.k());
        Floats llrs = noisy_llrs(random, encode(PolarEncoder(code), word), 2);
        // Spread over more of the fixed-point range, so that ties are rare.
        for (float& llr : llrs)
            llr = std::clamp(6 * llr + static_cast<float>(random.below(6)) / 32, -60.0F, 60.0F);
        // SC has 8 bits, in which these stay clear of saturation wherever it would matter.
        for (size_t i = 0; GetParam() == 1 && i < n; ++i) llrs[i] = std::round(llrs[i]) / 4;
        PolarDecoder decoder(code, GetParam(), false);
        const Decoded decoded = decode_everywhere(decoder, llrs);
        const Reference reference = reference_decode(code, llrs, GetParam());
        if (reference.had_tie) continue;
        ++compared;
        wrong += reference.word != word ? 1 : 0;
        EXPECT_EQ(decoded.words, reference.word) << "trial " << trial;
    }
    EXPECT_GE(compared, 15U);
    EXPECT_GE(wrong, 3U) << "the noise is too weak to exercise the list";
}

INSTANTIATE_TEST_SUITE_P(Sizes, PolarList, testing::Values(1, 2, 3, 8, 13, 32, 64));

TEST(PairDecoder, MatchesThePlainListOfTwoOnEveryInstructionSet) {
    Random random(8);
    size_t compared = 0;
    size_t second_paths = 0;
    for (int trial = 0; trial < 300; ++trial) {
        const size_t n = size_t{8} << random.below(3);
        const size_t count = 7 + random.below(n - 7);
        const PolarCode code(
            n, trial % 3 == 0 ? random_positions(random, n, count) : good_positions(n, count),
            Crc(0x61));
        Floats llrs =
            noisy_llrs(random, encode(PolarEncoder(code), random_bits(random, code.k())), 2);
        for (float& llr : llrs) llr = std::round(4 * llr);
        const Reference reference = reference_decode(code, llrs, 2);
        if (reference.had_tie) continue;
        ++compared;
        std::vector<int8_t> coarse;
        for (const float llr : llrs) coarse.push_back(static_cast<int8_t>(-llr));
        on_each_instruction_set([&] {
            polar::PairDecoder pairs(code);
            const size_t lane = trial % polar::PairDecoder::lanes();
            pairs.load(lane, coarse.data());
            pairs.decode();
            std::array<Bits, 2> words;
            for (size_t rank = 0; rank < 2; ++rank) {
                Bits x(n);
                pairs.codeword(lane, rank, x.data());
                const Bits u = times_generator(x);
                for (const uint32_t position : code.positions()) words[rank].push_back(u[position]);
            }
            const size_t chosen = !code.crc().check(words[0]) && code.crc().check(words[1]) ? 1 : 0;
            second_paths += chosen;
            EXPECT_EQ(row(words[chosen], 0, code.k()), reference.word) << "trial " << trial;
        });
    }
    EXPECT_GE(compared, 100U);
    EXPECT_GE(second_paths, 5U);
}

TEST(PolarDecoder, DecodesEveryLengthAndForm) {
    Random random(3);
    for (size_t n = 2; n <= PolarCode::kMaxLength; n *= 2) {
        const bool systematic = random.below(2) == 1;
        const PolarCode code(n, good_positions(n, n / 2), n >= 64 ? Crc(0x11021) : Crc(),
                             systematic, random.below(2) == 1);
        const Bits word = random_bits(random, code.k());
        const Floats llrs = noisy_llrs(random, encode(PolarEncoder(code), word), 14);
        for (const size_t list_size : {1, 4}) {
            PolarDecoder decoder(code, list_size, false);
            EXPECT_EQ(decode_everywhere(decoder, llrs).words, word) << n;
        }
    }
}

TEST(PolarDecoder, ABatchGivesWhatItsCodewordsGiveAlone) {
    Random random(5);
    for (int trial = 0; trial < 24; ++trial) {
        const size_t n = size_t{64} << random.below(3);
        const size_t count = 49 + random.below(n - 48);
        const PolarCode code(
            n, trial % 3 == 0 ? random_positions(random, n, count) : good_positions(n, count),
            trial % 4 == 0 ? Crc() : Crc(0x104C11DB7, trial, 5), random.below(2) == 1,
            random.below(2) == 1);
        const Bits words = random_bits(random, 71 * code.k());
        Floats llrs = noisy_llrs(random, encode(PolarEncoder(code), words), 7);
        const std::array<float, 5> scales{0, 0.01F, 0.2F, 9, NAN};
        for (size_t i = 0; i < 20 * n; ++i) llrs[i] *= scales[i / n % scales.size()];
        PolarDecoder decoder(code, trial % 2 == 0 ? 1 : 4, true, trial % 5 == 0);
        const Decoded batch = decode_everywhere(decoder, llrs);
        for (size_t i = 0; i < batch.verdicts.size(); ++i) {
            const Decoded alone = decode(decoder, row(llrs, i, n));
            ASSERT_EQ(alone.verdicts[0], batch.verdicts[i]) << trial << " " << i;
            ASSERT_EQ(alone.words, row(batch.words, i, code.k())) << trial << " " << i;
        }
    }
}

class PolarVerdict : public testing::Test {
protected:
    Random random{4};
    PolarCode code{512, good_positions(512, 256), Crc(0x1B2B117)};
    Bits words = random_bits(random, 100 * code.k());
    Bits codewords = encode(PolarEncoder(code), words);
};

TEST_F(PolarVerdict, AdaptiveDecodesWhatTheFullListDoes) {
    const Floats llrs = noisy_llrs(random, codewords, 2.6);
    PolarDecoder adaptive(code, 32, true, true);
    PolarDecoder full(code, 32, false);
    PolarDecoder plain(code, 1);
    const Decoded decoded = decode(adaptive, llrs);
    const Decoded expected = decode(full, llrs);
    const Decoded weak = decode(plain, llrs);
    size_t rescued = 0;
    for (size_t i = 0; i < decoded.verdicts.size(); ++i) {
        const bool passed = decoded.verdicts[i] == Verdict::passed;
        EXPECT_TRUE(passed || expected.verdicts[i] != Verdict::passed);
        EXPECT_TRUE(!passed || row(decoded.words, i, code.k()) == row(words, i, code.k()));
        rescued += passed && weak.verdicts[i] == Verdict::failed ? 1 : 0;
    }
    EXPECT_GT(rescued, 10U);
}

TEST_F(PolarVerdict, ThreadsKeepTheOrderAndFollowTheEffort) {
    const Floats llrs = noisy_llrs(random, codewords, 2.6);
    std::vector<std::shared_ptr<Decoder>> decoders(3);
    for (auto& decoder : decoders) decoder = std::make_shared<PolarDecoder>(code, 8);
    ParallelDecoder parallel(decoders);
    PolarDecoder alone(code, 8);
    for (const size_t effort : {8, 1, 2}) {
        parallel.set_effort(effort);
        alone.set_effort(effort);
        for (const size_t count : {100, 0, 1, 7}) {
            const Floats part = row(llrs, 0, count * code.n());
            EXPECT_TRUE(decode(parallel, part) == decode(alone, part));
        }
    }
}

TEST_F(PolarVerdict, ADeepFadeIsErasedWithoutAList) {
    PolarDecoder decoder(code, 32, true, true);
    EXPECT_EQ(decode(decoder, noisy_llrs(random, codewords, 0.8)).verdicts,
              std::vector(100, Verdict::erased));
}

TEST_F(PolarVerdict, NothingDoesNotPassAsTheZeroWord) {
    PolarDecoder decoder(code);
    for (const float nothing : {0.0F, NAN, 1e-9F}) {
        EXPECT_EQ(decode_everywhere(decoder, Floats(512, nothing)).verdicts[0], Verdict::erased);
    }
}

TEST_F(PolarVerdict, LlrsTooSmallForEightBitsGoToTheList) {
    Floats llrs;
    for (const uint8_t bit : codewords) llrs.push_back(bit != 0 ? 0.1F : -0.1F);
    PolarDecoder adaptive(code, 8);
    PolarDecoder plain(code, 1);
    EXPECT_EQ(decode(adaptive, llrs).words, words);
    EXPECT_EQ(decode(plain, llrs).verdicts, std::vector(100, Verdict::erased));
}

TEST_F(PolarVerdict, SaturatedLlrsDecode) {
    Floats llrs;
    for (const uint8_t bit : row(codewords, 0, 512)) llrs.push_back(bit != 0 ? INFINITY : -1e30F);
    llrs[7] = -llrs[7];
    for (const size_t list_size : {1, 32}) {
        PolarDecoder decoder(code, list_size, false);
        EXPECT_EQ(decode_everywhere(decoder, llrs).words, row(words, 0, code.k()));
    }
}

TEST(PolarCode, RefusesWhatIsImpossible) {
    EXPECT_THROW(PolarCode(12, {1}), std::invalid_argument);
    EXPECT_THROW(PolarCode(8, {8}), std::invalid_argument);
    EXPECT_THROW(PolarCode(8, {3, 3}), std::invalid_argument);
    EXPECT_THROW(PolarCode(8, {6, 7}, Crc(0x61)), std::invalid_argument);
    EXPECT_THROW(PolarDecoder(PolarCode(8, {7}), 0), std::invalid_argument);
}

}  // namespace
}  // namespace gr::fsofec::test
