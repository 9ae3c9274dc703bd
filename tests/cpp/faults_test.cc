// Spectra and distributions are tested against NumPy and SciPy, in test_faults.py.
#include <gnuradio/fsofec/channel/clock_wander.h>
#include <gnuradio/fsofec/channel/photodiode.h>
#include <gnuradio/fsofec/channel/pulse_response.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

const Interference kEverything{{45e3, 3}, {2e5, 5, 0.3}, {1.1e6, 2}, {1e6, 10, 1e-7}, 4};

Floats noise(size_t count) {
    Random random(count);
    Floats values(count);
    for (float& value : values) value = static_cast<float>(normal(random));
    return values;
}

template <class Model>
Floats run(Model&& model, const Floats& sent, size_t longest_piece = 1000000) {
    Floats received(sent.size());
    float* out = received.data();
    in_pieces(sent, longest_piece, [&](auto piece) {
        model.process(piece, {std::exchange(out, out + piece.size()), piece.size()});
    });
    return received;
}

TEST(PulseResponse, IsAConvolutionOnEveryInstructionSetHoweverTheInputIsCut) {
    for (const size_t length : {1, 37, 5000}) {
        const Floats sent = noise(9000);
        Floats taps(length);
        for (size_t lag = 0; lag < length; lag += 1 + lag / 8) taps[lag] = sent[lag];
        PulseResponse response(1, 0, taps);
        const Floats whole = run(response, sent);
        for (size_t i = 0; i < sent.size(); i += 97) {
            double sum = 0;
            for (size_t lag = 0; lag < length && lag <= i; ++lag) sum += taps[lag] * sent[i - lag];
            ASSERT_NEAR(whole[i], sum, 1e-4) << i;
        }
        on_each_instruction_set([&] {
            response.restart();
            EXPECT_EQ(run(response, sent, 150), whole);
        });
    }
}

TEST(PulseResponse, HasTheFrontEndsPole) {
    const Floats sent = noise(1000);
    PulseResponse response(50e6, 0);
    EXPECT_EQ(run(response, sent), sent);
    response.set_bandwidth(1e6);
    EXPECT_EQ(run(response, sent, 13), run(FrontEnd(50e6, 1e6, 0), sent));
}

TEST(Photodiode, GivesTheSameHoweverTheInputIsCutAndAfterARestart) {
    const Floats light = noise(20000);
    Photodiode diode(50e6, 5, 10, kEverything, 1);
    const Floats whole = run(diode, light);
    EXPECT_NE(run(Photodiode(50e6, 5, 10, kEverything, 2), light), whole);
    diode.restart(1);
    EXPECT_EQ(run(diode, light, 13), whole);
}

TEST(Photodiode, AddsNothingUnlessAsked) {
    const Floats light = noise(2000);
    Photodiode diode(50e6, 5, 10, kEverything);
    diode.set_snr_db(INFINITY);
    diode.set_interference({});
    EXPECT_EQ(run(diode, light), light);
}

TEST(ClockWander, SwingsARampByItsAmplitudeHoweverTheInputIsCut) {
    Floats ramp(4000);
    std::iota(ramp.begin(), ramp.end(), 0.0F);
    ClockWander wander(1000, 1, 7, 3);
    const Floats whole = run(wander, ramp);
    Floats lags;
    for (size_t i = 100; i < ramp.size(); ++i) lags.push_back(ramp[i] - whole[i]);
    EXPECT_NEAR(*std::min_element(lags.begin(), lags.end()), wander.delay() - 7, 1e-2);
    EXPECT_NEAR(*std::max_element(lags.begin(), lags.end()), wander.delay() + 7, 1e-2);
    wander.restart(3);
    EXPECT_EQ(run(wander, ramp, 13), whole);
}

TEST(Faults, RefuseBadArguments) {
    for (const Floats& taps : {Floats{0, 0}, Floats{1, NAN}, Floats(32769, 1)}) {
        EXPECT_THROW(PulseResponse(1, 0, taps), std::invalid_argument);
    }
    EXPECT_THROW(PulseResponse(1, -1), std::invalid_argument);
    EXPECT_THROW(ClockWander(1000, 100, 2), std::invalid_argument);
    EXPECT_THROW(ClockWander(1000, 1, NAN), std::invalid_argument);
    std::vector<Interference> bad(6, kEverything);
    bad[0].lamp.frequency = 25e6;
    bad[1].tone.amplitude = NAN;
    bad[2].dimmer.duty = 1;
    bad[3].spikes.rate = INFINITY;
    bad[4].spikes.decay = 0;
    bad[5].shot_noise = -1;
    for (const Interference& each : bad) {
        EXPECT_THROW(Photodiode(50e6, 5, 10, each), std::invalid_argument);
    }
}

}  // namespace
}  // namespace gr::fsofec::test
