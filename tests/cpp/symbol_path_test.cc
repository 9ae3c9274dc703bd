#include <gnuradio/fsofec/fec/uncoded.h>
#include <gnuradio/fsofec/sim/symbol_path.h>

#include <numeric>

#include "channel/gaussian.h"
#include "support.h"

namespace gr::fsofec::test {
namespace {

/// The ziggurat one number at a time.
float plain_normal(Random& random) {
    constexpr double kTail = 3.6541528853610088;
    constexpr double kArea = 4.92867323399e-3;
    static const auto density = [](double x) { return std::exp(-x * x / 2); };
    static const Floats edges = [] {
        Floats widths{static_cast<float>(kArea / density(kTail))};
        for (double x = kTail; widths.size() < 256;) {
            widths.push_back(static_cast<float>(x));
            x = std::sqrt(-2 * std::log(density(x) + kArea / x));
        }
        widths.push_back(0);
        return widths;
    }();
    for (;;) {
        const uint64_t bits = random.next();
        const size_t layer = bits % 256;
        const float x =
            static_cast<float>(static_cast<int32_t>(bits >> 32U)) * 0x1p-31F * edges[layer];
        if (std::fabs(x) < edges[layer + 1]) return x;
        while (layer == 0) {
            const double beyond = -std::log(random.uniform()) / kTail;
            if (-2 * std::log(random.uniform()) > beyond * beyond) {
                return std::copysign(static_cast<float>(kTail + beyond), x);
            }
        }
        const double low = density(edges[layer]);
        if (low + random.uniform() * (density(edges[layer + 1]) - low) < density(x)) return x;
    }
}

TEST(Gaussian, GivesWhatThePlainZigguratGives) {
    on_each_instruction_set([] {
        Random random(5);
        Gaussian gaussian(5);
        for (size_t i = 0; i < 300000; ++i) ASSERT_EQ(gaussian.next(), plain_normal(random)) << i;
    });
}

void expect_same_as_the_stages(Keying keying, std::optional<Csi> csi) {
    Random random(1);
    const FrameFormat format(random_bits(random, 32), {0, 1, 0, 1}, 50, 300);
    const BlockInterleaver interleaver(100, 3);
    const Bits coded = random_bits(random, 600);
    FadingChannel channel(1e6, 1, 8, Turbulence::log_normal(0.2), 1e-4, 7);

    Bits air(600);
    Bits framed;
    Floats slots;
    interleaver.interleave(coded, air);
    Framer(format).push(air, framed);
    Modulator(keying, static_cast<double>(slots_per_bit(keying))).push(framed, slots);
    Floats received(slots.size());
    Floats gains(slots.size());
    channel.process(slots, received, gains);
    SoftDemodulator demodulator(format, keying, csi.value_or(Csi::pilot));
    Floats air_llrs(600);
    for (size_t frame = 0; frame < 2; ++frame) {
        const size_t body = demodulator.body_slots();
        const size_t start = (frame + 1) * slots.size() / 2 - body;
        const Span<float> out(&air_llrs[300 * frame], 300);
        if (csi) {
            demodulator.demodulate({&received[start], body}, out);
        } else {
            demodulator.demodulate_known({&received[start], body}, {&gains[start], body}, 0.1, out);
        }
    }
    Floats expected(600);
    interleaver.deinterleave(air_llrs, expected);

    SymbolPath path(interleaver, format, keying, channel, csi, 0.1);
    on_each_instruction_set([&] {
        Floats llrs(600);
        path.restart(7);
        path.send(coded, llrs);
        EXPECT_EQ(llrs, expected);
    });
}

TEST(SymbolPath, GivesWhatItsStagesGiveOneByOne) {
    for (const Keying keying : {Keying::ook, Keying::ppm}) {
        expect_same_as_the_stages(keying, std::nullopt);
        expect_same_as_the_stages(keying, Csi::none);
    }
}

TEST(SymbolPath, CountsTheUncodedErrorRate) {
    Random random(1);
    const FrameFormat format(random_bits(random, 32), {}, 300, 300);
    FadingChannel channel(1e6, 1, 10 * std::log10(2));
    UncodedEncoder encoder(100, {});
    UncodedDecoder decoder(100, {});
    std::vector<int64_t> errors(2000);
    SymbolPath({}, format, Keying::ook, channel, {}, 0.25)
        .count_errors(encoder, decoder, 1, errors);
    // Q(1) of 200,000 bits, to four standard deviations.
    EXPECT_NEAR(std::accumulate(errors.begin(), errors.end(), 0.0), 31731, 4 * 163);
}

}  // namespace
}  // namespace gr::fsofec::test
