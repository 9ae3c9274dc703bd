#include <gnuradio/fsofec/fec/qc_ldpc.h>
#include <gnuradio/fsofec/fec/staircase.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

TEST(QcLdpc, DecodesShortCodesOfAnyLiftAlikeEverywhere) {
    std::vector<std::vector<int>> shifts{{3, 17, 40, 9, 1, 0, -1, -1, -1},
                                         {22, 5, 61, 30, 0, 0, 0, -1, -1},
                                         {50, 33, -1, 12, -1, -1, 0, 0, -1},
                                         {-1, 44, 7, 57, 1, -1, -1, 0, -1},
                                         {13, -1, 28, -1, -1, -1, -1, -1, 0}};
    Random random(6);
    // A turn of 2 leaves the encoder no way from block to block.
    for (const auto& [lift, turn] : {std::pair{64, 1}, {5, 1}, {37, 1}, {37, 2}}) {
        shifts[3][4] = turn;
        const QcLdpcCode code(shifts, lift);
        const Bits words = random_bits(random, 10 * code.k());
        QcLdpcDecoder decoder(code);
        const Floats llrs =
            noisy_llrs(random, encode(QcLdpcEncoder(code), words), lift < 64 ? 12 : 6);
        EXPECT_EQ(decode_everywhere(decoder, llrs).words, words);
        // These all round to 0 in the first pass, which would pass them as the word of zeros.
        Floats faint;
        for (const uint8_t bit : encode(QcLdpcEncoder(code), words))
            faint.push_back(bit != 0 ? 0.07F : -0.07F);
        const Decoded doubtful = decode_everywhere(decoder, faint);
        for (size_t i = 0; i < doubtful.verdicts.size(); ++i) {
            EXPECT_TRUE(doubtful.verdicts[i] != Verdict::passed ||
                        row(doubtful.words, i, code.k()) == row(words, i, code.k()));
        }
        // Near the threshold both passes run, and some codewords fail.
        const auto verdicts =
            decode_everywhere(decoder, noisy_llrs(random, encode(QcLdpcEncoder(code), words), 1.5))
                .verdicts;
        EXPECT_GT(std::count(verdicts.begin(), verdicts.end(), Verdict::failed), 0);
    }
    shifts[4].pop_back();
    EXPECT_THROW(QcLdpcCode(shifts, 64), std::invalid_argument);
}

TEST(Staircase, RestoresWhatItSaysItHas) {
    Random random(7);
    size_t complete = 0;
    for (int trial = 0; trial < 100; ++trial) {
        const StaircaseCode code(1 + random.below(300), 16 + random.below(300));
        const size_t count = code.sources() + code.repairs();
        const size_t size = 1 + random.below(20);
        Bits symbols = random_bits(random, count * size);
        code.encode(symbols);
        Bits received(symbols.size(), 0xAA);
        Bits known(count);
        const auto order = random.permutation(count);
        for (size_t i = 0; i < code.sources() - 1 + random.below(16); ++i) {
            known[order[i]] = 1;
            std::copy_n(&symbols[order[i] * size], size, &received[order[i] * size]);
        }
        complete += code.decode(received, known) ? 1 : 0;
        for (size_t i = 0; i < code.sources(); ++i) {
            EXPECT_TRUE(known[i] == 0 || row(received, i, size) == row(symbols, i, size));
        }
    }
    EXPECT_GT(complete, 30U);
    EXPECT_LT(complete, 100U);
}

}  // namespace
}  // namespace gr::fsofec::test
