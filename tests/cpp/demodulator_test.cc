#include <gnuradio/fsofec/modem/demodulator.h>

#include <functional>
#include <numeric>

#include "support.h"

namespace gr::fsofec::test {
namespace {

/// Levels and noise at each slot.
struct Air {
    std::function<double(double)> gain = [](double) { return 1.0; };
    std::function<double(double)> offset = [](double) { return 0.0; };
    double noise_off = 0.3;
    double noise_on = 0.3;
};

/// Bits of information per payload bit, as a decoder that trusts the LLRs would get them.
double information(const Floats& llrs, const Bits& bits) {
    double loss = 0;
    for (size_t i = 0; i < bits.size(); ++i)
        loss += std::log2(1 + std::exp(bits[i] != 0 ? -llrs[i] : llrs[i]));
    return 1 - loss / static_cast<double>(bits.size());
}

class Demodulator : public testing::Test {
protected:
    static FrameFormat format_with(size_t pilot_length) {
        Bits alternating(std::max<size_t>(pilot_length, 16));
        for (size_t i = 0; i < alternating.size(); ++i) alternating[i] = i % 2;
        return {row(alternating, 0, 16), row(alternating, 0, pilot_length), 512, 40000};
    }

    /// Sends `bits`, and returns the information in LLRs that know the channel.
    double send(const Air& air) {
        Bits framed;
        Framer(format).push(bits, framed);
        const Bits levels = slot_levels(keying, Bits(framed.begin() + 16, framed.end()));
        body.clear();
        Floats ideal;
        const size_t slots = slots_per_bit(keying);
        for (size_t i = 0; i < levels.size(); ++i) {
            const auto time = static_cast<double>(i);
            const double y = levels[i] * air.gain(time) +
                             (levels[i] != 0 ? air.noise_on : air.noise_off) * normal(random);
            body.push_back(static_cast<float>(y + air.offset(time)));
            const double llr = (std::pow(y / air.noise_off, 2) -
                                std::pow((y - air.gain(time)) / air.noise_on, 2)) /
                                   2 +
                               std::log(air.noise_off / air.noise_on);
            if (i / slots % (512 + format.pilot().size()) < format.pilot().size()) continue;
            if (i % slots == 0) ideal.push_back(0);
            ideal.back() = static_cast<float>(llr) - ideal.back();
        }
        return information(ideal, bits);
    }

    double receive(Csi csi) {
        Floats llrs(bits.size());
        SoftDemodulator demodulator(format, keying, csi);
        estimate = demodulator.demodulate(body, llrs);
        return information(llrs, bits);
    }

    static double fading(double time) { return 1 + 0.7 * std::sin(time / 700); }

    Random random{1};
    FrameFormat format = format_with(128);
    Keying keying = Keying::ook;
    Bits bits = random_bits(random, 40000);
    Floats body;
    ChannelEstimate estimate;
};

TEST_F(Demodulator, EveryModeIsNearlyIdealOnASteadyChannel) {
    for (const Keying chosen : {Keying::ook, Keying::ppm}) {
        keying = chosen;
        const double ideal = send({});
        for (const Csi csi : {Csi::none, Csi::pilot, Csi::tracking}) {
            on_each_instruction_set([&] { EXPECT_NEAR(receive(csi), ideal, 0.012); });
            EXPECT_NEAR(estimate.noise_variance, 0.09, 0.004);
        }
    }
}

TEST_F(Demodulator, TrackingBeatsPilotsAndPilotsBeatNothingInFading) {
    const double ideal = send({fading});
    const double tracking = receive(Csi::tracking);
    EXPECT_NEAR(tracking, ideal, 0.015);
    EXPECT_GT(tracking, receive(Csi::pilot) + 0.03);
    EXPECT_GT(receive(Csi::pilot), receive(Csi::none) + 0.1);
}

TEST_F(Demodulator, TrackingFollowsAWanderingOffLevel) {
    const double ideal = send({fading, [](double time) { return 1000 + std::sin(time / 1500); }});
    EXPECT_NEAR(receive(Csi::tracking), ideal, 0.015);
}

TEST_F(Demodulator, TrackingUsesUnequalNoise) {
    Air air;
    air.noise_off = 0.12;
    air.noise_on = 0.5;
    const double ideal = send(air);
    EXPECT_NEAR(receive(Csi::tracking), ideal, 0.02);
    EXPECT_GT(receive(Csi::tracking), receive(Csi::pilot) + 0.1);
}

TEST_F(Demodulator, TrackingWorksWithShortPilotsOrNone) {
    for (const size_t length : {8, 0}) {
        format = format_with(length);
        const double ideal = send({[](double time) { return 1.2 + 0.4 * std::sin(time / 3000); }});
        EXPECT_NEAR(receive(Csi::tracking), ideal, 0.015) << length;
    }
    EXPECT_THROW(SoftDemodulator(format, keying, Csi::pilot), std::invalid_argument);
}

TEST_F(Demodulator, TrackingHoldsThroughARunOfZeros) {
    std::fill(bits.begin(), bits.end(), 0);
    const double ideal = send({});
    EXPECT_GT(receive(Csi::tracking), ideal - 0.05);
}

TEST_F(Demodulator, AFlatLineSaysNothing) {
    send({});
    std::fill(body.begin(), body.end(), 0.7F);
    for (const Csi csi : {Csi::none, Csi::pilot, Csi::tracking}) EXPECT_NEAR(receive(csi), 0, 1e-6);
}

}  // namespace
}  // namespace gr::fsofec::test
