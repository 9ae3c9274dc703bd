#include <gnuradio/fsofec/modem/clock_recovery.h>
#include <gnuradio/fsofec/modem/keying.h>

#include <numeric>

#include "support.h"

namespace gr::fsofec::test {
namespace {

/// Point samples of pulses with raised-cosine edges, half a symbol long: not the Modulator's.
Floats smooth_pulses(const Bits& bits, double samples_per_symbol, double delay) {
    Floats samples;
    for (double n = 0.5;; ++n) {
        const double time = n / samples_per_symbol - delay;
        if (time >= static_cast<double>(bits.size())) return samples;
        const double edge = std::round(time);
        const auto at = [&](double i) {
            return bits[static_cast<size_t>(std::clamp<double>(i, 0, bits.size() - 1))];
        };
        const double share = (1 + std::sin(M_PI * std::clamp(2 * (time - edge), -0.5, 0.5))) / 2;
        samples.push_back(static_cast<float>(at(edge - 1) * (1 - share) + at(edge) * share));
    }
}

Floats recover(ClockRecovery& clock, const Floats& samples, size_t longest_piece = 1000000) {
    Floats symbols;
    in_pieces(samples, longest_piece, [&](auto piece) { clock.push(piece, symbols); });
    clock.finish(symbols);
    return symbols;
}

size_t errors(const Floats& symbols, const Bits& bits, size_t from, float threshold = 0.5F) {
    size_t count = 0;
    for (size_t i = from; i < bits.size(); ++i)
        count += (symbols[i] > threshold) != (bits[i] != 0) ? 1 : 0;
    return count;
}

class ClockRate : public testing::TestWithParam<double> {};

TEST_P(ClockRate, RecoversEverySymbolFromTheFirst) {
    Random random(1);
    const Bits bits = random_bits(random, 20000);
    for (const double ppm : {-900.0, -200.0, 0.0, 200.0}) {
        Floats samples =
            smooth_pulses(bits, GetParam() / (1 + ppm * 1e-6), 0.6 * random.uniform() - 0.3);
        for (float& sample : samples) sample = 30000 + 200 * sample;
        on_each_instruction_set([&] {
            ClockRecovery clock(GetParam());
            const Floats symbols = recover(clock, samples);
            ASSERT_EQ(symbols.size(), bits.size()) << ppm;
            EXPECT_EQ(errors(symbols, bits, 0, 30100), 0U) << ppm;
            EXPECT_NEAR(clock.status().offset_ppm, ppm, 3);
        });
    }
}

INSTANTIATE_TEST_SUITE_P(SamplesPerSymbol, ClockRate,
                         testing::Values(2, 2.04, 2.5, 3, 3.88, 5, 12.5, 41.3));

TEST(ClockRecovery, GivesTheSameHoweverTheInputIsCut) {
    Random random(2);
    for (const double samples_per_symbol : {2.5, 17.0}) {
        Floats samples = smooth_pulses(random_bits(random, 15000), samples_per_symbol, 0.2);
        std::fill_n(samples.begin() + 20000, 300, NAN);
        samples[30000] = 9.9e37F;
        ClockRecovery whole(samples_per_symbol);
        ClockRecovery cut(samples_per_symbol);
        EXPECT_EQ(recover(whole, samples), recover(cut, samples, 37));
        EXPECT_EQ(cut.status().invalid_samples, 301U);
    }
}

TEST(ClockRecovery, CoastsThroughDarknessWithoutASlip) {
    Random random(3);
    const Bits bits = random_bits(random, 120000);
    Floats samples = smooth_pulses(bits, 5 / (1 + 200e-6), 0);
    std::fill(samples.begin() + 300000, samples.begin() + 450000, 0);
    for (float& sample : samples) sample += static_cast<float>(0.2 * normal(random));
    ClockRecovery clock(5);
    const Floats symbols = recover(clock, samples);
    ASSERT_EQ(symbols.size(), bits.size());
    EXPECT_LT(errors(symbols, bits, 90100), 3U);
    EXPECT_NEAR(clock.status().locked_fraction, 0.8, 0.06);
}

TEST(ClockRecovery, SeesNoClockInNoiseOrNothing) {
    Random random(4);
    Floats noise(500000);
    for (float& sample : noise) sample = static_cast<float>(100 + normal(random));
    for (const Floats& samples :
         {noise, Floats(50000, 3), Floats(50000, NAN), Floats(3, 1), Floats()}) {
        ClockRecovery clock(5);
        const Floats symbols = recover(clock, samples);
        EXPECT_LT(clock.status().locked_fraction, 0.05);
        EXPECT_TRUE(
            std::all_of(symbols.begin(), symbols.end(), [](float s) { return std::isfinite(s); }));
    }
    EXPECT_THROW(ClockRecovery(1.9), std::invalid_argument);
}

TEST(Modulator, GivesEachSampleTheMeanOverItsInterval) {
    Floats samples;
    Modulator ook(Keying::ook, 2.5);
    ook.push(Bits{1, 0, 1, 1}, samples);
    EXPECT_EQ(samples, (Floats{1, 1, 0.5, 0, 0, 1, 1, 1, 1, 1}));
    samples.clear();
    Modulator ppm(Keying::ppm, 4);
    ppm.push(Bits{0, 1}, samples);
    EXPECT_EQ(samples, (Floats{1, 1, 0, 0, 0, 0, 1, 1}));
}

TEST(Modulator, GivesTheSameHoweverTheInputIsCut) {
    Random random(5);
    const Bits bits = random_bits(random, 3000);
    std::vector<Floats> results;
    for (const size_t longest : {5, 100000}) {
        Modulator modulator(Keying::ook, 10.0 / 3);
        Floats& samples = results.emplace_back();
        in_pieces(bits, longest, [&](auto piece) { modulator.push(piece, samples); });
        modulator.finish(samples);
    }
    EXPECT_EQ(results[0], results[1]);
    EXPECT_EQ(results[0].size(), 10000U);
    EXPECT_NEAR(std::accumulate(results[0].begin(), results[0].end(), 0.0),
                std::accumulate(bits.begin(), bits.end(), 0.0) * 10 / 3, 0.01);
}

}  // namespace
}  // namespace gr::fsofec::test
