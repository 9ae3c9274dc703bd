// Distributions and correlations are tested against SciPy, in test_fading.py.
#include <gnuradio/fsofec/channel/fading_channel.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

Floats run(FadingChannel&& channel, size_t count, size_t longest_piece = 1000000) {
    Floats received(count);
    size_t done = 0;
    in_pieces(Floats(count, 1), longest_piece, [&](auto piece) {
        channel.process(piece, {received.data() + done, piece.size()});
        done += piece.size();
    });
    return received;
}

TEST(Turbulence, MatchesTheKnownValues) {
    const Turbulence weak = Turbulence::from_rytov(0.2);
    EXPECT_NEAR(weak.alpha(), 11.651, 1e-3);
    EXPECT_NEAR(weak.beta(), 10.122, 1e-3);
    EXPECT_NEAR(weak.scintillation_index(), 0.1931, 1e-4);
    EXPECT_NEAR(Turbulence::from_rytov(3.5).scintillation_index(), 1.1445, 1e-4);
    EXPECT_NEAR(Turbulence::from_si(0.2).alpha(), Turbulence::from_rytov(0.2076).alpha(), 0.01);
    // 1.23 Cn2 k^(7/6) L^(11/6) is 0.1991 here.
    EXPECT_NEAR(Turbulence::from_path(1e-14, 1000, 1550e-9).alpha(),
                Turbulence::from_rytov(0.1991).alpha(), 0.01);
    EXPECT_THROW(Turbulence::from_si(1.3), std::invalid_argument);
    EXPECT_THROW(Turbulence::from_trace({1, -3}, 1), std::invalid_argument);
    EXPECT_THROW(Turbulence::from_trace({}, 1), std::invalid_argument);
}

TEST(FadingChannel, GivesTheSameHoweverTheInputIsCut) {
    for (const double coherence_time : {0.0, 1e-7, 1e-3}) {
        const auto channel = [=](uint64_t seed) {
            return FadingChannel(25e6, 2.5, 10, Turbulence::gamma_gamma(4, 0.5), coherence_time,
                                 seed);
        };
        EXPECT_EQ(run(channel(1), 20000), run(channel(1), 20000, 13));
        EXPECT_NE(run(channel(1), 100), run(channel(2), 100));
    }
}

TEST(FadingChannel, ScalesInterpolatesAndLoopsATrace) {
    EXPECT_EQ(run(FadingChannel(2, 1, INFINITY, Turbulence::from_trace({2, 6}, 1)), 5),
              (Floats{0.5, 1, 1.5, 1, 0.5}));
}

TEST(FadingChannel, HoldsAnIndependentDrawForEachSlot) {
    const Floats gains =
        run(FadingChannel(50e6, 5, INFINITY, Turbulence::log_normal(0.5), 0), 5000);
    for (size_t i = 1; i < gains.size(); ++i) EXPECT_EQ(gains[i] == gains[i - 1], i % 5 != 0) << i;
}

}  // namespace
}  // namespace gr::fsofec::test
