#include <gnuradio/fsofec/channel/photon_counter.h>
#include <gnuradio/fsofec/fec/scppm.h>
#include <gnuradio/fsofec/modem/hpe.h>
#include <gnuradio/fsofec/modem/sda.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

Floats counted_slots(const ScppmCode& code, const Bits& codewords, double photons) {
    Floats light(codewords.size() / code.symbol_bits() * code.order());
    for (size_t symbol = 0; symbol < light.size() / code.order(); ++symbol) {
        size_t slot = 0;
        for (const uint8_t bit : row(codewords, symbol, code.symbol_bits())) slot = 2 * slot + bit;
        light[symbol * code.order() + slot] = 1;
    }
    Floats llrs;
    PhotonCounter(1, {photons, 0.2}, 0).push(light, llrs);
    for (float& llr : llrs) llr *= static_cast<float>(std::log1p(photons / 0.2));
    return llrs;
}

TEST(Scppm, DecodesAlikeEverywhereAtEveryOrder) {
    Random random(1);
    for (size_t bits = 2; bits <= 8; ++bits) {
        const ScppmCode code(size_t{1} << bits, static_cast<ScppmRate>(bits % 3));
        const Bits word = random_bits(random, code.k());
        const Bits codeword = encode(ScppmEncoder(code), word);
        ScppmDecoder decoder(code, 3);
        EXPECT_EQ(decode_everywhere(decoder, counted_slots(code, codeword, 6)).words, word);
        EXPECT_EQ(decode_everywhere(decoder, counted_slots(code, codeword, 1)).verdicts[0],
                  Verdict::failed);
    }
}

TEST(Scppm, TakesAnyNumberAndErasesSilence) {
    const ScppmCode code(16, ScppmRate::half);
    Random random(2);
    const Bits word = random_bits(random, code.k());
    ScppmDecoder decoder(code);
    Floats llrs = counted_slots(code, encode(ScppmEncoder(code), word), 5);
    for (size_t i = 0; i < 30; ++i) llrs[97 * i] = std::array{NAN, INFINITY, -INFINITY}[i % 3];
    EXPECT_EQ(decode_everywhere(decoder, llrs).words, word);
    EXPECT_EQ(decode(decoder, Floats(decoder.n(), 3)).verdicts[0], Verdict::erased);
}

Floats demodulated(const HpeFormat& format, const Floats& input, bool time_tags, size_t longest) {
    HpeDemodulator demodulator(format, 2, time_tags);
    Floats llrs;
    std::vector<HpeCodeword> words;
    in_pieces(input, longest, [&](auto piece) { demodulator.push(piece, llrs, words); });
    demodulator.finish(llrs, words);
    EXPECT_EQ(llrs.size(), words.size() * format.symbols() * format.order());
    return llrs;
}

TEST(Hpe, DemodulatesSamplesAndTimeTagsHoweverTheyAreCut) {
    const ScppmCode code(4, ScppmRate::half);
    const HpeFormat format(4, 2, 2, 3780);
    Random random(3);
    const Bits words = random_bits(random, 4 * code.k());
    HpeFramer framer(format);
    Bits symbols;
    framer.push(encode(ScppmEncoder(code), words), symbols);
    framer.finish(symbols);
    Bits slots;
    PpmMapper(4).push(symbols, slots);
    std::vector<double> times;
    PhotonCounter(1, {2, 0.1, 0.05, 0.2}, 0)
        .detect(Floats(slots.begin(), slots.end()), true, times);
    Floats gaps;
    Floats counts(2 * slots.size() + 100);
    for (size_t i = 1; i < times.size(); ++i) {
        gaps.push_back(static_cast<float>(2.0002 * (times[i] - times[i - 1])));
        counts[static_cast<size_t>(2.0002 * times[i])] += 1;
    }
    ScppmDecoder decoder(code);
    for (const bool time_tags : {false, true}) {
        const Floats& input = time_tags ? gaps : counts;
        const Floats llrs = demodulated(format, input, time_tags, 1000000);
        EXPECT_EQ(decode(decoder, llrs).words, words);
        EXPECT_EQ(demodulated(format, input, time_tags, 3000), llrs);
    }
}

TEST(Hpe, SurvivesInputThatIsNoSignal) {
    const HpeFormat format(4, 3, 1, 0);
    Random random(4);
    for (const size_t length : {0, 1, 700, 300000}) {
        Floats input(length);
        for (float& value : input) value = static_cast<float>(random.below(3));
        for (size_t i = 0; i < length; i += 99999) input[i] = i % 2 == 0 ? NAN : 1e30F;
        for (const bool time_tags : {false, true}) {
            ScppmDecoder decoder(ScppmCode(4, ScppmRate::half), 1);
            const auto verdicts =
                decode(decoder, demodulated(format, input, time_tags, 50000)).verdicts;
            EXPECT_EQ(std::count(verdicts.begin(), verdicts.end(), Verdict::passed), 0);
        }
    }
}

TEST(Sda, DeframesEveryRateHoweverTheSlotsAreCut) {
    Random random(5);
    Bits bodies;
    Bits bits = random_bits(random, 777);
    for (size_t rate = 0; rate < kSdaBodies.size(); ++rate) {
        const Bits body = random_bits(random, kSdaBodies[rate]);
        SdaFramer({kSdaScramblers[2], true, SdaPacking::fields}, rate, true).push(body, bits);
        bodies.insert(bodies.end(), body.begin(), body.end());
    }
    const Floats slots = noisy_llrs(random, bits, 100);
    for (const size_t longest : {100, 100000}) {
        SdaDeframer deframer({}, 4, false, [](size_t, Span<const float>) { return -1.0; });
        Floats llrs;
        std::vector<SoftFrame> frames;
        in_pieces(slots, longest, [&](auto piece) { deframer.push(piece, llrs, frames); });
        deframer.finish(llrs, frames);
        Bits decided;
        for (const float llr : llrs) decided.push_back(llr > 0 ? 1 : 0);
        EXPECT_EQ(decided, bodies);
        EXPECT_EQ(deframer.heard().headers, 5U);
        EXPECT_EQ(deframer.heard().reading.scrambler, kSdaScramblers[2]);
    }
}

}  // namespace
}  // namespace gr::fsofec::test
