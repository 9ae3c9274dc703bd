#include <gnuradio/fsofec/modem/pulse_front_end.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

constexpr size_t kBits = 50000;

/// Frequencies are in cycles a slot.
struct Faults {
    double samples_per_slot = 5;
    double pole = INFINITY;
    double tone = 0;
    double dimmer = 0;
    double spikes_per_slot = 0;
    double wander = 0;
    double noise = 0.03;
};

constexpr Faults kEverything{5, 0.12, 0.11, 2e-4, 0.002, 1};

Floats through(const Faults& faults, const Bits& slots, double ppm = 0) {
    Random random(7);
    const double step = (1 + ppm * 1e-6) / faults.samples_per_slot;
    const double kept = std::exp(-2 * M_PI * faults.pole * step);
    Floats samples;
    double light = 0;
    for (double time = step / 2; time < static_cast<double>(slots.size() - 2); time += step) {
        const double sent = std::max(0.0, time + faults.wander * std::sin(2e-4 * M_PI * time));
        light = kept * light + (1 - kept) * slots[static_cast<size_t>(sent)];
        double sample = light + faults.noise * normal(random);
        sample += 2 * std::sin(2 * M_PI * faults.tone * time);
        sample += std::fmod(faults.dimmer * time, 1) > 0.5 ? 5 : 0;
        sample += random.uniform() < faults.spikes_per_slot * step ? 20 : 0;
        samples.push_back(static_cast<float>(sample));
    }
    return samples;
}

template <class Stage>
Floats run(Stage& stage, const Floats& input, size_t longest_piece = 1000000) {
    Floats output;
    in_pieces(input, longest_piece, [&](auto piece) { stage.push(piece, output); });
    stage.finish(output);
    return output;
}

/// At the best of a few delays, with the threshold at the mean of the values nearby.
double error_rate(const Floats& values, const Bits& bits) {
    constexpr size_t kReach = 8;
    constexpr size_t kStretch = 1000;
    size_t least = SIZE_MAX;
    const size_t count = (std::min(values.size(), bits.size()) - 2 * kReach) / kStretch * kStretch;
    for (size_t delay = 0; delay <= 2 * kReach; ++delay) {
        size_t errors = 0;
        for (size_t start = 0; start < count; start += kStretch) {
            float threshold = 0;
            for (size_t i = start; i < start + kStretch; ++i) threshold += values[i] / kStretch;
            for (size_t i = start; i < start + kStretch; ++i) {
                errors += (values[i + delay] > threshold) != (bits[i + kReach] != 0) ? 1 : 0;
            }
        }
        least = std::min(least, errors);
    }
    return static_cast<double>(least) / static_cast<double>(count);
}

Bits sent_bits() {
    Random random(1);
    return random_bits(random, kBits);
}

TEST(PulseFrontEnd, CuresEveryFaultAtOnceOnEachInstructionSet) {
    const Bits bits = sent_bits();
    const Floats samples = through(kEverything, bits, 15000);
    ClockRecovery plain(5);
    EXPECT_GT(error_rate(run(plain, samples), bits), 0.3);
    on_each_instruction_set([&] {
        PulseFrontEnd front_end(5, Keying::ook);
        EXPECT_LT(error_rate(run(front_end, samples), bits), 0.02);
        const FrontEndStatus status = front_end.status();
        EXPECT_NEAR(status.clock.offset_ppm, 15000, 100);
        EXPECT_GT(status.clock.wander_fraction, 0.5);
        EXPECT_GT(status.equalized_fraction, 0.9);
        EXPECT_NEAR(status.interference.steps.height, 5, 0.5);
        EXPECT_NEAR(static_cast<double>(status.interference.spikes.count), 100, 40);
    });
}

class FrontEndRate : public testing::TestWithParam<double> {};

TEST_P(FrontEndRate, OpensAShutEye) {
    const Bits bits = sent_bits();
    PulseFrontEnd front_end(GetParam(), Keying::ook);
    const Faults slow{GetParam(), 0.06, 0, 0, 0, 0, 0.01};
    EXPECT_LT(error_rate(run(front_end, through(slow, bits)), bits), 1e-3);
}

INSTANTIATE_TEST_SUITE_P(SamplesPerSlot, FrontEndRate, testing::Values(1, 2, 3, 8, 40));

TEST(PulseFrontEnd, GivesTheSameHoweverTheInputIsCut) {
    Random random(2);
    Floats samples = through(kEverything, random_bits(random, 3 * kBits));
    std::fill_n(samples.begin() + 90000, 300, NAN);
    samples[150000] = 9.9e37F;
    for (const Keying keying : {Keying::ook, Keying::ppm}) {
        PulseFrontEnd whole(5, keying);
        PulseFrontEnd cut(5, keying);
        EXPECT_TRUE(run(whole, samples) == run(cut, samples, 3000));
        EXPECT_EQ(cut.status().clock.invalid_samples, 301U);
    }
}

TEST(InterferenceCanceller, PassesACleanSignalUnchanged) {
    const Floats samples = through({}, sent_bits());
    InterferenceCanceller canceller(5);
    EXPECT_TRUE(run(canceller, samples) == samples);
}

TEST(InterferenceCanceller, MeasuresATone) {
    InterferenceCanceller canceller(5);
    run(canceller, through({5, INFINITY, 0.11}, sent_bits()));
    const auto tones = canceller.status().tones;
    ASSERT_EQ(tones.size(), 1U);
    EXPECT_NEAR(tones[0].frequency, 0.022, 1e-5);
    EXPECT_NEAR(tones[0].amplitude, 2, 0.02);
}

TEST(PulseEqualizer, GivesTheMeanOfEachSlotOfACleanSignal) {
    const Floats values = through({2}, sent_bits());
    PulseEqualizer equalizer(2, Keying::ook, PulseEqualizer::kDefaultTraining, true);
    const Floats slots = run(equalizer, values);
    ASSERT_EQ(slots.size(), values.size() / 2);
    for (size_t i = 0; i < slots.size(); ++i) {
        ASSERT_FLOAT_EQ(slots[i], (values[2 * i] + values[2 * i + 1]) / 2);
    }
}

TEST(PulseFrontEnd, GivesFiniteValuesForAnyInput) {
    Random random(3);
    Floats noise(60000);
    for (float& value : noise) value = static_cast<float>(normal(random));
    std::vector<Floats> inputs{{}, {1}, Floats(60000, 2), Floats(60000, NAN), noise};
    for (const float scale : {1e-30F, 1e12F}) {
        inputs.push_back(through(kEverything, random_bits(random, 12000)));
        for (float& value : inputs.back()) value *= scale;
    }
    for (const size_t length : {7, 700, 2049, 10241}) inputs.push_back(row(noise, 0, length));
    for (const double samples_per_slot : {1.0, 1.05, 1.5, 2.0, 5.0, 300.0}) {
        for (const Keying keying : {Keying::ook, Keying::ppm}) {
            for (const Floats& input : inputs) {
                PulseFrontEnd front_end(samples_per_slot, keying);
                const Floats slots = run(front_end, input);
                const double expected = static_cast<double>(input.size()) / samples_per_slot;
                EXPECT_NEAR(static_cast<double>(slots.size()), expected, 2 + 0.025 * expected);
                EXPECT_TRUE(std::all_of(slots.begin(), slots.end(),
                                        [](float slot) { return std::isfinite(slot); }));
            }
        }
    }
}

TEST(PulseFrontEnd, RefusesWhatItCannotDo) {
    EXPECT_THROW(PulseFrontEnd(0.9, Keying::ook), std::invalid_argument);
    EXPECT_THROW(PulseFrontEnd(NAN, Keying::ook), std::invalid_argument);
    EXPECT_THROW(PulseEqualizer(3, Keying::ppm), std::invalid_argument);
    EXPECT_THROW(PulseEqualizer(2, Keying::ook, 100), std::invalid_argument);
    EXPECT_THROW(InterferenceCanceller(1000), std::invalid_argument);
}

}  // namespace
}  // namespace gr::fsofec::test
