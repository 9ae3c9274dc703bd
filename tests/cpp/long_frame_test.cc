// The OICETS and resilient frames.
#include <gnuradio/fsofec/modem/oicets.h>
#include <gnuradio/fsofec/modem/resilient.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

Bits signs_of(const Floats& llrs, size_t first, size_t count) {
    Bits bits(count);
    for (size_t i = 0; i < count; ++i) bits[i] = llrs[first + i] > 0 ? 1 : 0;
    return bits;
}

TEST(AmplitudeTracker, GivesTrueLlrsWithoutPilotsAtAnySize) {
    Random random(1);
    for (const size_t size : {0, 1, 63, 65, 100000}) {
        const Floats truth = noisy_llrs(random, random_bits(random, size), 2);
        Floats values;
        for (const float llr : truth) values.push_back(1e-4F * llr + 3e-3F);
        Floats llrs(size);
        AmplitudeTracker(16, true).estimate(values, {}, llrs);
        double error = 0;
        for (size_t i = 0; i < size; ++i) error += std::pow(llrs[i] - truth[i], 2);
        EXPECT_TRUE(std::isfinite(error));
        // The true LLRs have a mean square of 8.
        EXPECT_TRUE(size < 1000 || error / static_cast<double>(size) < 0.1) << error;
    }
}

TEST(OicetsDeframer, ReadsEachModeHoweverItsInputIsCut) {
    Random random(2);
    const std::array<size_t, kOicetsModes> payloads{9000, 7000, 12000};
    const std::vector<size_t> modes{2, 0, 1, 1};
    std::vector<Bits> sent;
    Bits air = random_bits(random, 3000);
    for (const size_t mode : modes) {
        OicetsFramer(mode, payloads[mode])
            .push(sent.emplace_back(random_bits(random, payloads[mode])), air);
    }
    const Floats soft = noisy_llrs(random, air, 80);
    for (const size_t longest : {50, 100000}) {
        OicetsDeframer deframer(payloads, 0);
        Floats llrs;
        std::vector<SoftFrame> frames;
        in_pieces(soft, longest, [&](auto piece) { deframer.push(piece, llrs, frames); });
        deframer.finish(llrs, frames);
        ASSERT_EQ(frames.size(), modes.size());
        for (size_t i = 0; i < frames.size(); ++i) {
            EXPECT_EQ(frames[i].info.mode, static_cast<int32_t>(modes[i]));
            EXPECT_EQ(signs_of(llrs, frames[i].first_llr, sent[i].size()), sent[i]);
        }
    }
}

TEST(OicetsDeframer, OutlastsGapsAndRepeatsOfAnyLength) {
    Random random(3);
    Bits air;
    OicetsFramer(0, 3000).push(random_bits(random, 40 * 3000), air);
    const Floats soft = noisy_llrs(random, air, 6);
    OicetsDeframer deframer({3000, 100, 20000}, 1e-3);
    Floats llrs;
    std::vector<SoftFrame> frames;
    for (int jump = 0; jump < 30; ++jump) {
        deframer.push({&soft[random.below(soft.size() - 50000)], random.below(50000)}, llrs,
                      frames);
        if (jump % 10 == 9) deframer.push(Floats(70000, NAN), llrs, frames);
    }
    deframer.finish(llrs, frames);
    EXPECT_GT(
        std::count_if(frames.begin(), frames.end(), [](const auto& f) { return f.info.found; }),
        50);
    EXPECT_TRUE(
        std::all_of(llrs.begin(), llrs.end(), [](float llr) { return std::isfinite(llr); }));
}

TEST(Repeater, GivesTheSameHoweverItsInputIsCut) {
    Random random(4);
    Floats uplink;
    Modulator(Keying::ppm, 9.3).push(random_bits(random, 12000), uplink);
    std::vector<Floats> downlinks;
    for (const size_t longest : {70, 200000}) {
        Repeater repeater(9.3, 1, 24.06, 12.03);
        Floats& downlink = downlinks.emplace_back();
        in_pieces(uplink, longest, [&](auto piece) { repeater.push(piece, downlink); });
        repeater.finish(downlink);
    }
    EXPECT_NEAR(static_cast<double>(downlinks[0].size()), 12000 * 24.06, 50);
    EXPECT_EQ(downlinks[0], downlinks[1]);
}

// Whatever frames go missing, come again or lose their header, no bit may land in a wrong place.
TEST(ResilientUnpacker, NeverShiftsACodeword) {
    constexpr size_t kLength = 4096;
    constexpr size_t kFrame = kResilientHeader + kLength;
    constexpr size_t kCodewords = 120;
    Random random(5);
    for (const size_t depth : {1, 2, 9, 80}) {
        const Bits sent = random_bits(random, kCodewords * kLength);
        Bits air;
        ResilientPacker packer(kLength, depth, 3);
        packer.push(sent, air);
        packer.finish(air);
        ResilientUnpacker unpacker(kLength, kFrame, 6);
        Floats llrs;
        std::vector<SoftFrame> codewords;
        int64_t position = 0;
        for (size_t step = 0, next = 0; step < 300; ++step, position += kFrame) {
            if (random.below(25) == 0) {
                next = random.below(air.size() / kFrame);
                position += 7;
            }
            Floats frame;
            for (const uint8_t bit : row(air, next, kFrame)) frame.push_back(bit != 0 ? 5 : -5);
            const bool at_seam = next == 0 || next + 1 == air.size() / kFrame;
            if (random.below(3) == 0 && !at_seam) std::fill_n(frame.begin(), kResilientHeader, 0);
            next = (next + 1) % (air.size() / kFrame);
            unpacker.push(frame, {position, 1, true, true, false}, {{1}, 0, 1}, llrs, codewords);
        }
        unpacker.finish(llrs, codewords);
        size_t checked = 0;
        for (const SoftFrame& codeword : codewords) {
            const float* own = &llrs[codeword.first_llr];
            const auto agrees = [own](const uint8_t* bits) {
                return std::equal(own, own + kLength, bits, [](float llr, uint8_t bit) {
                    return llr == 0 || (llr > 0) == (bit != 0);
                });
            };
            size_t index = 0;
            while (index < kCodewords && !agrees(&sent[index * kLength])) ++index;
            EXPECT_EQ(codeword.info.mode, 3);
            // Where no header has vouched for a frame, the receiver can only assume that it
            // follows.
            if (!codeword.info.found) continue;
            ++checked;
            EXPECT_LT(index, kCodewords) << "depth " << depth << ", at " << codeword.info.position;
        }
        EXPECT_GT(checked, 100U);
    }
}

}  // namespace
}  // namespace gr::fsofec::test
