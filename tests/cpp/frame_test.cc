#include <gnuradio/fsofec/modem/frame_sync.h>
#include <gnuradio/fsofec/modem/interleaver.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

Bits framed(const FrameFormat& format, const Bits& bits) {
    Framer framer(format);
    Bits out;
    in_pieces(bits, 50, [&](auto piece) { framer.push(piece, out); });
    framer.finish(out);
    return out;
}

TEST(Framer, PutsAPilotBeforeEachGroupAndFillsTheLastFrame) {
    Bits preamble(16, 1);
    preamble[0] = 0;
    const Bits out = framed(FrameFormat(preamble, {0, 0}, 3, 4), {1, 1, 1, 1, 1});
    Bits expected = preamble;
    expected.insert(expected.end(), {0, 0, 1, 1, 1, 0, 0, 1});
    expected.insert(expected.end(), preamble.begin(), preamble.end());
    expected.insert(expected.end(), {0, 0, 1, 0, 1, 0, 0, 0});
    EXPECT_EQ(out, expected);
}

TEST(BlockInterleaver, ReadsByColumnsAndUndoesItself) {
    Bits air(6);
    BlockInterleaver(3, 2, false).interleave(Bits{1, 2, 3, 4, 5, 6}, air);
    EXPECT_EQ(air, (Bits{1, 4, 2, 5, 3, 6}));

    Random random(1);
    const BlockInterleaver shuffled(100, 7);
    const Bits rows = random_bits(random, 1400);
    air.resize(rows.size());
    shuffled.interleave(rows, air);
    Floats back(rows.size());
    shuffled.deinterleave(Floats(air.begin(), air.end()), back);
    EXPECT_EQ(back, Floats(rows.begin(), rows.end()));
}

class Sync : public testing::Test {
protected:
    static constexpr int64_t kPeriod = 256 + 5000;

    Floats transmission(const FrameFormat& sent, size_t count, Keying keying = Keying::ook) {
        const Bits levels =
            slot_levels(keying, framed(sent, random_bits(random, count * sent.payload())));
        return {levels.begin(), levels.end()};
    }

    void add_noise(Floats& slots, double deviation) {
        for (float& slot : slots) slot += static_cast<float>(deviation * normal(random));
    }

    /// The frames' positions. Also checks that the cutting of the input does not matter.
    std::vector<int64_t> run(const FrameFormat& expected, const Floats& slots,
                             Keying keying = Keying::ook) {
        std::vector<Floats> results;
        for (const size_t longest : {300, 1000000}) {
            FrameSync sync(expected, keying);
            bodies.clear();
            frames.clear();
            in_pieces(slots, longest, [&](auto piece) { sync.push(piece, bodies, frames); });
            sync.finish(bodies, frames);
            results.push_back(bodies);
        }
        EXPECT_EQ(results[0], results[1]);
        std::vector<int64_t> positions;
        positions.reserve(frames.size());
        for (const FrameInfo& frame : frames) positions.push_back(frame.position);
        return positions;
    }

    static std::vector<int64_t> grid(int64_t first, size_t count, int64_t period = kPeriod) {
        std::vector<int64_t> positions(count);
        for (size_t i = 0; i < count; ++i) positions[i] = first + static_cast<int64_t>(i) * period;
        return positions;
    }

    Random random{7};
    FrameFormat format{random_bits(random, 256), {0, 1, 0, 1, 0, 1, 0, 1}, 32, 4000};
    Floats bodies;
    std::vector<FrameInfo> frames;
};

TEST_F(Sync, DependsOnNeitherLevelNorPolarity) {
    for (const float gain : {1e-6F, -1e-3F, 3000.0F}) {
        Floats slots = transmission(format, 3);
        add_noise(slots, 0.5);
        for (float& slot : slots) slot = gain * (slot + 40);
        on_each_instruction_set([&] {
            ASSERT_EQ(run(format, slots), grid(256, 3));
            EXPECT_EQ(frames[0].inverted, gain < 0);
            EXPECT_EQ(bodies[0], gain < 0 ? -slots[256] : slots[256]);
        });
    }
}

TEST_F(Sync, KeepsTimingThroughFadesAndLooksBack) {
    Floats slots = transmission(format, 8);
    std::fill_n(slots.begin(), 600, 0);
    std::fill_n(slots.begin() + 3 * kPeriod - 100, 2 * kPeriod, 0);
    add_noise(slots, 0.3);
    ASSERT_EQ(run(format, slots), grid(256, 8));
    for (size_t i = 0; i < 8; ++i) EXPECT_EQ(frames[i].found, i != 0 && i != 3 && i != 4) << i;
}

TEST_F(Sync, TakesTheFirstFrameAfterAnyGap) {
    for (const int64_t lost : {1, 2, 5, 300, 2000, 4000}) {
        Floats slots = transmission(format, 5);
        slots.erase(slots.begin() + kPeriod + 500, slots.begin() + kPeriod + 500 + lost);
        add_noise(slots, 0.3);
        std::vector<int64_t> expected = grid(256, 5);
        for (size_t i = 2; i < 5; ++i) expected[i] -= lost;
        EXPECT_EQ(run(format, slots), expected) << lost;
    }
}

TEST_F(Sync, FindsTheSlotPairsOfPpm) {
    Floats slots = transmission(format, 4, Keying::ppm);
    slots.erase(slots.begin() + 2 * kPeriod + 1000);
    add_noise(slots, 0.3);
    EXPECT_EQ(run(format, slots, Keying::ppm),
              (std::vector<int64_t>{512, 512 + 2 * kPeriod, 511 + 4 * kPeriod, 511 + 6 * kPeriod}));
}

TEST_F(Sync, PutsOutCutFramesAtBothEnds) {
    const Floats all = transmission(format, 3);
    ASSERT_EQ(run(format, {all.begin() + 1000, all.end() - 1000}), grid(256 - 1000, 3));
    EXPECT_FALSE(frames[0].whole);
    EXPECT_TRUE(frames[1].whole);
    EXPECT_FALSE(frames[2].whole);
}

TEST_F(Sync, FollowsASequenceWithOnePreambleAsItLoops) {
    const FrameFormat once(format.preamble(), format.pilot(), 32, 4000, false);
    Floats slots = transmission(once, 3);
    const Floats again = slots;
    slots.insert(slots.end(), again.begin(), again.end());
    add_noise(slots, 0.3);
    std::vector<int64_t> expected = grid(256, 3, 5000);
    for (const int64_t position : grid(15512, 3, 5000)) expected.push_back(position);
    EXPECT_EQ(run(once, slots), expected);
}

TEST_F(Sync, FindsNothingInNoiseOrAFlatLine) {
    Floats noise(300000);
    add_noise(noise, 1);
    Floats step(20000, 0.1F);
    std::fill_n(step.begin(), 9000, 1e4F);
    for (const Floats& slots : {noise, step, Floats(20000, NAN), Floats(5, 1), Floats()}) {
        EXPECT_TRUE(run(format, slots).empty());
    }
}

}  // namespace
}  // namespace gr::fsofec::test
