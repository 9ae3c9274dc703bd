// The modem's SIMD helpers, against their definitions.
#include <gnuradio/fsofec/modem/qam.h>

#include <numeric>

#include "modem/clock/frequency_bins.h"
#include "modem/common/interpolator.h"
#include "modem/levels/moving_sums.h"
#include "support.h"

namespace gr::fsofec::test {
namespace {

TEST(MovingSums, AreThoseOfTheItemsWithinTheWindow) {
    Random random(1);
    MovingSums moving;
    for (int trial = 0; trial < 200; ++trial) {
        Floats items(random.below(70));
        for (float& item : items) item = static_cast<float>(random.below(100));
        const size_t before = random.below(40);
        const size_t after = 1 + random.below(40);
        Floats sums(items.size() + random.below(2));
        moving.box(items, before, after, sums);
        for (size_t i = 0; i < sums.size(); ++i) {
            const float* first = items.data() + i - std::min(i, before);
            const float* end = items.data() + std::min(i + after, items.size());
            ASSERT_EQ(sums[i], std::accumulate(first, end, 0.0F)) << trial;
        }
    }
}

TEST(Interpolator, ReadsASineAtAnyStep) {
    constexpr double kFrequency = 0.12;
    History<float> samples(-100);
    for (int i = -100; i < 9000; ++i)
        samples.append(static_cast<float>(std::sin(2 * M_PI * kFrequency * i)));
    for (const double step : {1.0, 1 + 2e-4, 1 - 2e-4, 1 + 2e-3, 0.37, 2.5}) {
        const Interpolator interpolator(step, kFrequency);
        on_each_instruction_set([&] {
            Floats readings(3001);
            interpolator.read(samples, 5, 0.7, step, readings);
            for (size_t i = 0; i < readings.size(); ++i) {
                const double time = 5.7 + static_cast<double>(i) * step;
                ASSERT_NEAR(readings[i], std::sin(2 * M_PI * kFrequency * time), 1.5e-3) << step;
            }
        });
    }
}

TEST(FrequencyBins, GiveTheDirichletKernel) {
    std::vector<std::complex<double>> tone(500);
    for (int i = 0; i < 500; ++i) tone[i] = std::polar(3.0, -2 * M_PI * 0.0101 * i);
    FrequencyBins bins;
    for (int bin = 0; bin < 70; ++bin) bins.add(-bin * 3e-4);
    on_each_instruction_set([&] {
        const Span<const float> powers = bins.powers(tone, 1.0 / 1500);
        for (int bin = 0; bin < 70; ++bin) {
            const double miss = M_PI * (0.0101 - bin * 3e-4);
            EXPECT_NEAR(powers[bin], std::pow(std::sin(500 * miss) / std::sin(miss) / 500, 2),
                        1e-4);
        }
    });
}

TEST(Qam, BelievesTheMeanOfItsLevelsByTheirLikelihood) {
    const Qam qam(16);
    const double unit = std::sqrt(0.1);
    for (const float snr : {1.0F, 8.0F, 30.0F, 1e5F}) {
        for (int step = -26; step <= 26; ++step) {
            const float value = static_cast<float>(step) / 21;
            std::array<double, 4> costs{};
            for (int i = 0; i < 4; ++i) costs[i] = snr * std::pow(value - (2 * i - 3) * unit, 2);
            double total = 0;
            double mean = 0;
            for (int i = 0; i < 4; ++i) {
                const double weight =
                    std::exp(*std::min_element(costs.begin(), costs.end()) - costs[i]);
                total += weight;
                mean += weight * (2 * i - 3) * unit;
            }
            on_each_instruction_set([&] {
                EXPECT_NEAR(qam.believe({value, 0}, snr).mean.real(), mean / total, 1e-4) << snr;
            });
        }
    }
}

}  // namespace
}  // namespace gr::fsofec::test
