#include <gnuradio/fsofec/modem/trained_equalizer.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

constexpr size_t kSymbols = 203;
constexpr size_t kReach = TrainedEqualizer::kReach;
constexpr size_t kFeedback = TrainedEqualizer::kFeedback;

Floats noise(Random& random, size_t count) {
    Floats values(count);
    for (float& value : values) value = static_cast<float>(normal(random));
    return values;
}

TEST(TrainedEqualizer, ItsSumsForetellTheErrorOfAnyTaps) {
    Random random(1);
    for (size_t values = 1; values <= TrainedEqualizer::kMaxValues; ++values) {
        TrainedEqualizer equalizer(values);
        equalizer.load(noise(random, (kSymbols + 2 * kReach) * values));
        const Floats sent = noise(random, kSymbols + kFeedback);
        const std::vector<double> sums = equalizer.sums(sent);
        const Floats drawn = noise(random, equalizer.taps());
        std::vector<double> taps(drawn.begin(), drawn.end() - kFeedback);
        taps.resize(equalizer.taps());
        const Floats output = equalizer.equalize(taps, Floats{-1, 1}, Floats(kSymbols, 1));
        std::copy(drawn.begin(), drawn.end(), taps.begin());
        double measured = 0;
        for (size_t i = 0; i < kSymbols; ++i) {
            double error = output[i] - sent[kFeedback + i];
            for (size_t k = 0; k < kFeedback; ++k) {
                error += taps[taps.size() - kFeedback + k] * sent[i + k];
            }
            measured += error * error;
        }
        taps.push_back(-1);
        double foretold = 0;
        for (size_t i = 0; i < sums.size(); ++i) {
            foretold += sums[i] * taps[i / taps.size()] * taps[i % taps.size()];
        }
        EXPECT_NEAR(foretold / measured, 1, 1e-4) << values;
    }
}

TEST(TrainedEqualizer, FeedbackCancelsAnEchoAtAnyGain) {
    Random random(2);
    const Floats levels{-3, -1, 1, 3};
    Floats gains(kSymbols);
    Floats sent(kSymbols);
    Floats values(kSymbols + 2 * kReach);
    for (size_t i = 0; i < kSymbols; ++i) {
        gains[i] = static_cast<float>(0.1 + random.uniform());
        sent[i] = gains[i] * levels[random.next() % 4];
        values[kReach + i] += sent[i];
        values[kReach + i + 2] += 0.9F * sent[i];
    }
    TrainedEqualizer equalizer(1);
    equalizer.load(values);
    std::vector<double> taps(equalizer.taps());
    taps[kReach] = 1;
    taps[taps.size() - 2] = -0.9;
    const Floats output = equalizer.equalize(taps, levels, gains);
    for (size_t i = 0; i < kSymbols; ++i) EXPECT_NEAR(output[i], sent[i], 1e-5);
}

TEST(ReadAt, InterpolatesAveragesAndHoldsTheEnds) {
    Floats tone(200);
    for (size_t i = 0; i < tone.size(); ++i) tone[i] = std::sin(2.0F * static_cast<float>(i));
    const Floats between = read_at(tone, std::vector<double>{100.3, -1e9, 1e9}, 1);
    EXPECT_NEAR(between[0], std::sin(200.6), 2e-3);
    EXPECT_NEAR(between[1], tone.front(), 1e-6);
    EXPECT_NEAR(between[2], tone.back(), 1e-6);
    EXPECT_EQ(read_at(Floats{1, 3, 8}, std::vector<double>{0.5, 1, 7}, 2), (Floats{2, 3.75, 8}));
}

TEST(GrayMargins, TheThresholdIsEquallyManyDeviationsFromBothLevels) {
    const Floats margins = gray_margins(Floats{0.25, 1, 0.4, -9}, Floats{1, 1, 2, 1},
                                        Bits{0, 1, 1, 0}, Floats{0, 1}, Floats{0.1, 0.3});
    EXPECT_NEAR(margins[0], 0, 1e-4);
    EXPECT_NEAR(margins[1], 12.5, 1e-3);
    EXPECT_LT(margins[2], 0);
    EXPECT_GT(margins[3], 50);
}

}  // namespace
}  // namespace gr::fsofec::test
